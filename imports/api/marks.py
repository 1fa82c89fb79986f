"""`/api/v1/stations/CODE/marks/`"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station
from accounts.roles import Role
from imports.api.station_files import ComparisonSerializer
from imports.correcting import amendments, marks
from runtime import clock
from runtime.paging import read_time
from stations.station_file.fields import MAX_NAME


class NewMarkSerializer(serializers.Serializer[None]):
    input = serializers.CharField(max_length=MAX_NAME)
    mark = serializers.ChoiceField(marks.KINDS, help_text="`none` takes a mark away.")
    other = serializers.CharField(max_length=MAX_NAME, default="", help_text="Of a swap.")
    since = serializers.CharField(required=False, help_text="ISO 8601. Now if none.")
    base = serializers.IntegerField(
        min_value=0, required=False, help_text="Refuse if the newest version is no longer this one."
    )


class MarkedSerializer(serializers.Serializer[None]):
    input = serializers.CharField()
    mark = serializers.CharField()
    other = serializers.CharField(allow_null=True)
    since = serializers.DateTimeField()


class MarksSerializer(serializers.Serializer[None]):
    version = serializers.IntegerField()
    marks = MarkedSerializer(many=True)


class MarkList(APIView):
    @extend_schema(responses=MarksSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The inputs that are marked now."""
        station = access_station(request.user, code.upper())
        found = [
            one._asdict() | {"since": clock.to_iso(one.since, station.zone)}
            for one in marks.marks_of(station)
        ]
        return Response({"version": station.version, "marks": found})

    @extend_schema(request=NewMarkSerializer, responses=ComparisonSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Mark an input, or take its mark away. History from `since` is judged again."""
        given, amendment = _propose(request, code)
        station = amendments.apply(
            request.user, amendment, marks.AUDITED_AS, given["input"],
            base=given.get("base", amendment.proposal.base),
            since=read_time(given, "since", amendment.station.zone),
        )  # fmt: skip
        return _comparison(amendment, station.version)


class MarkPreview(APIView):
    @extend_schema(request=NewMarkSerializer, responses=ComparisonSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Say what a mark would change. Changes nothing."""
        _given, amendment = _propose(request, code)
        return _comparison(amendment, amendment.proposal.base)


def _propose(request: Request, code: str) -> tuple[dict[str, Any], amendments.Amendment]:
    station = access_station(request.user, code.upper(), Role.ENGINEER)
    form = NewMarkSerializer(data=request.data)
    form.is_valid(raise_exception=True)
    given = form.validated_data
    change = marks.marking(station.plan, given["input"], given["mark"], given["other"])
    return given, amendments.propose(request.user, station, change)


def _comparison(amendment: amendments.Amendment, version: int) -> Response:
    differences = [difference._asdict() for difference in amendment.differences]
    return Response({"version": version, "differences": differences, "warnings": []})
