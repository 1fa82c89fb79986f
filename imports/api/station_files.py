"""`/api/v1/stations/CODE/file/`"""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, sees_everything
from imports import editing
from runtime.paging import read_query, read_time
from stations.models import Station


class VersionQuery(serializers.Serializer[None]):
    version = serializers.IntegerField(min_value=1, max_value=2**31 - 1, required=False)


class StationFileSerializer(serializers.Serializer[None]):
    version = serializers.IntegerField()
    text = serializers.CharField(help_text="YAML.")


class NewVersionSerializer(serializers.Serializer[None]):
    text = serializers.CharField(trim_whitespace=False, help_text="YAML.")
    base = serializers.IntegerField(
        min_value=0, required=False, help_text="Refuse if the newest version is no longer this one."
    )
    since = serializers.CharField(required=False, help_text="Correct the past from this time on.")


class DifferenceSerializer(serializers.Serializer[None]):
    change = serializers.CharField(help_text="added, removed or changed.")
    subject = serializers.CharField()
    key = serializers.CharField(allow_blank=True)
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class ComparisonSerializer(serializers.Serializer[None]):
    version = serializers.IntegerField(help_text="The newest version; 0 if there is none.")
    differences = DifferenceSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class StationFileView(APIView):
    @extend_schema(parameters=[VersionQuery], responses=StationFileSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The station's file: the newest, or any earlier version."""
        station = access_station(request.user, code.upper())
        version = editing.version_of(station, read_query(request, VersionQuery).get("version"))
        return Response({"version": version.number, "text": version.text})

    @extend_schema(request=NewVersionSerializer, responses=ComparisonSerializer)
    def put(self, request: Request, code: str) -> Response:
        """Check the file and put it into effect, adding the station if it is new."""
        given, proposal = _propose(request, code.upper())
        since = read_time(given, "since", proposal.file.plan.zone)
        station = editing.apply(request.user, proposal, base=given.get("base"), since=since)
        return _comparison(proposal, station.version)


class StationPreview(APIView):
    @extend_schema(request=NewVersionSerializer, responses=ComparisonSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Check the file and say what it would change. Changes nothing."""
        _given, proposal = _propose(request, code.upper())
        return _comparison(proposal, proposal.base)


def _propose(request: Request, code: str) -> tuple[dict[str, Any], editing.Proposal]:
    form = NewVersionSerializer(data=request.data)
    form.is_valid(raise_exception=True)
    new = sees_everything(request.user) and not Station.objects.filter(code=code).exists()
    proposal = editing.propose(request.user, form.validated_data["text"], None if new else code)
    if proposal.file.plan.code != code:
        codes = {"file": proposal.file.plan.code, "station": code}
        raise ValidationError(_("This file is of station %(file)s, not %(station)s.") % codes)
    return form.validated_data, proposal


def _comparison(proposal: editing.Proposal, version: int) -> Response:
    differences = [difference._asdict() for difference in proposal.differences]
    warnings = list(map(str, proposal.file.warnings))
    return Response({"version": version, "differences": differences, "warnings": warnings})
