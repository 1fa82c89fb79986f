"""`/api/v1/commissioning/` and `/api/v1/naming-patterns/`"""

from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_everywhere, require_role, stations_for
from accounts.roles import Role
from imports import conventions
from imports.drafting.patterns import Written
from imports.models import Batch, Draft
from imports.pages.commissioning import PapersForm
from imports.progress import progress_of
from imports.tasks import measure_coverage
from runtime import clock


class PatternSerializer(serializers.Serializer[None]):
    pattern = serializers.CharField(max_length=64, help_text="A name, with * for the gear.")
    role = serializers.CharField(max_length=40, allow_blank=True, help_text="Empty for none.")
    gear = serializers.CharField(max_length=64, default="", allow_blank=True)
    inverted = serializers.BooleanField(default=False)


class PatternsSerializer(serializers.Serializer[None]):
    patterns = PatternSerializer(many=True)


class StationProgressSerializer(serializers.Serializer[None]):
    station = serializers.CharField()
    division = serializers.CharField(allow_blank=True)
    figures = serializers.DictField(allow_null=True, help_text="Null while being worked out.")
    last_event = serializers.DateTimeField(allow_null=True)
    next_step = serializers.CharField(allow_null=True)


class DivisionProgressSerializer(serializers.Serializer[None]):
    stations = StationProgressSerializer(many=True)
    drafts = serializers.DictField(child=serializers.IntegerField(), help_text="Yours, by code.")


class PapersSerializer(serializers.Serializer[None]):
    papers = serializers.ListField(child=serializers.FileField(), help_text="Files or ZIPs.")
    division = serializers.CharField(required=False)
    timezone = serializers.CharField(required=False)


class BatchSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    state = serializers.CharField(help_text="waiting, running, done or failed.")
    progress = serializers.FloatField()
    error = serializers.CharField(allow_blank=True)
    notices = serializers.ListField(child=serializers.CharField(), help_text="What was left out.")


class NamingPatterns(APIView):
    @extend_schema(responses=PatternsSerializer)
    def get(self, request: Request) -> Response:
        """The railway's own ways of naming relays. The first that fits a name decides."""
        require_role(request.user, Role.ENGINEER)
        return Response({"patterns": [one._asdict() for one in conventions.written_patterns()]})

    @extend_schema(request=PatternsSerializer, responses=PatternsSerializer)
    def put(self, request: Request) -> Response:
        """Replace them all. Stations that exist are not changed."""
        require_everywhere(request.user, Role.ENGINEER)
        given = PatternsSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        patterns = [Written(**one) for one in given.validated_data["patterns"]]
        conventions.keep_patterns(request.user, patterns)
        return self.get(request)


class ProgressList(APIView):
    @extend_schema(responses=DivisionProgressSerializer)
    def get(self, request: Request) -> Response:
        """For each station: what is watched, what is missing, and the next thing to do."""
        person = require_role(request.user, Role.ENGINEER)
        rows = progress_of(list(stations_for(request.user)))
        if any(row.figures is None for row in rows):
            measure_coverage.soon()
        stations = [
            {
                "station": station.code,
                "division": station.division,
                "figures": figures,
                "last_event": last_event and clock.to_iso(last_event, station.zone),
                "next_step": step and step.words,
            }
            for station, figures, last_event, step in rows
        ]
        drafts = Draft.objects.filter(by=person).order_by("pk").values_list("head", "pk")
        return Response({"stations": stations, "drafts": {head["code"]: pk for head, pk in drafts}})


class BatchList(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=PapersSerializer, responses={202: BatchSerializer})
    def post(self, request: Request) -> Response:
        """Draft many stations. Each file's name begins with its station's code."""
        require_everywhere(request.user, Role.ENGINEER)
        given = {"timezone": settings.TIME_ZONE} | request.POST.dict()
        if not (form := PapersForm(given, request.FILES)).is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(_describe(form.send(request.user)), 202)


class BatchDetail(APIView):
    @extend_schema(responses=BatchSerializer)
    def get(self, request: Request, id: int) -> Response:
        person = require_everywhere(request.user, Role.ENGINEER)
        return Response(_describe(get_object_or_404(Batch, pk=id, by=person)))


def _describe(batch: Batch) -> dict[str, Any]:
    return {key: getattr(batch, key) for key in ("id", "state", "progress", "error", "notices")}
