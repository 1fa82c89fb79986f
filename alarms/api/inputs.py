"""Rule coverage and input validation, for one station."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station
from alarms.api.listing import AlarmSerializer
from alarms.coverage import STATUSES
from alarms.inputs import coverage_report, validation_report
from alarms.period import Period
from alarms.public import describe
from alarms.unwatched import doubts_at
from runtime.paging import read_query, read_time


def _names() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class CoverageGapSerializer(serializers.Serializer[None]):
    gear = serializers.CharField()
    runs = serializers.BooleanField(help_text="If so, it catches only some forms of the fault.")
    lacks = _names()


class CoverageSerializer(serializers.Serializer[None]):
    alarm = serializers.CharField()
    title = serializers.CharField()
    b7 = serializers.CharField(allow_blank=True)
    status = serializers.CharField(help_text=", ".join(STATUSES))
    problem = serializers.CharField(allow_null=True)
    watched = _names()
    switched_off = _names()
    gaps = CoverageGapSerializer(many=True)


class WantedInputSerializer(serializers.Serializer[None]):
    input = serializers.CharField()
    alarms = _names()


class StationCoverageSerializer(serializers.Serializer[None]):
    station = serializers.CharField()
    rules = CoverageSerializer(many=True)
    worth_wiring = WantedInputSerializer(many=True)
    unread_inputs = _names()
    doubts = AlarmSerializer(many=True, help_text="Those that have not ended.")


class PeriodQuery(serializers.Serializer[None]):
    since = serializers.CharField(required=False, help_text="By default a day before `until`.")
    until = serializers.CharField(required=False, help_text="By default the newest event.")


class PeriodSerializer(serializers.Serializer[None]):
    station = serializers.CharField()
    since = serializers.DateTimeField()
    until = serializers.DateTimeField()
    events = serializers.IntegerField()
    cut_short = serializers.BooleanField(help_text="It stopped early, after a million events.")


class SuspectSerializer(serializers.Serializer[None]):
    input = serializers.CharField()
    problem = serializers.CharField(
        help_text="unheard, stuck, contradicts, chatters, inverted, swapped or lagging"
    )
    text = serializers.CharField()
    first = serializers.DateTimeField(allow_null=True)


class SuspectInputsSerializer(PeriodSerializer):
    suspects = SuspectSerializer(many=True)


class StationCoverage(APIView):
    @extend_schema(responses=StationCoverageSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Which rules can run at the station, and which inputs the others lack."""
        station = access_station(request.user, code.upper())
        doubts = [describe(doubt) for doubt in doubts_at(station).filter(ends=None)]
        return Response(coverage_report(station) | {"doubts": doubts})


class SuspectInputs(APIView):
    @extend_schema(parameters=[PeriodQuery], responses=SuspectInputsSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Inputs that never changed while their gear worked, contradicted another, or chattered."""
        station, query = (
            access_station(request.user, code.upper()),
            read_query(request, PeriodQuery),
        )
        since, until = (read_time(query, end, station.zone) for end in ("since", "until"))
        return Response(validation_report(Period(station, since, until)))
