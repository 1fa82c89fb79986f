"""The figures behind the voltage trends and the train chart (S 99 §4.3.8)."""

from datetime import tzinfo
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, stations_for
from runtime import clock
from runtime.paging import read_query, read_time
from screens.train_chart import MOST_STATIONS, train_chart
from screens.trends import trends


class _Time(serializers.DateTimeField):
    def to_representation(self, value: Any) -> str:
        return clock.to_iso(value, self.context["zone"])


class PeriodQuery(serializers.Serializer[None]):
    since = serializers.CharField(required=False, help_text="ISO 8601; 3 hours before `until`.")
    until = serializers.CharField(required=False, help_text="ISO 8601; now if none.")


class SectionQuery(PeriodQuery):
    section = serializers.CharField(max_length=64, allow_blank=True)


class SlotSerializer(serializers.Serializer[Any]):
    time = _Time()
    lowest = serializers.FloatField(allow_null=True)
    highest = serializers.FloatField(allow_null=True)
    last = serializers.FloatField(allow_null=True)

    def to_representation(self, slot: list[Any]) -> dict[str, Any]:
        return super().to_representation(dict(zip(self.fields, slot, strict=True)))


class SupplyTrendSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    nominal = serializers.CharField()
    min = serializers.FloatField()
    max = serializers.FloatField()
    points = SlotSerializer(many=True)


class TrendsSerializer(serializers.Serializer[Any]):
    supplies = SupplyTrendSerializer(many=True)


class StationCallSerializer(serializers.Serializer[Any]):
    arrives = _Time()
    departs = _Time(allow_null=True)


class ChartedStationSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    km = serializers.FloatField()
    calls = StationCallSerializer(many=True)


class RunSerializer(serializers.Serializer[Any]):
    origin = serializers.CharField()
    goal = serializers.CharField()
    departs = _Time()
    arrives = _Time()


class TrainChartSerializer(serializers.Serializer[Any]):
    stations = ChartedStationSerializer(many=True)
    runs = RunSerializer(many=True)


class Trends(APIView):
    @extend_schema(parameters=[PeriodQuery], responses=TrendsSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Each supply's limits and voltage over up to 31 days, thinned without losing a dip."""
        station = access_station(request.user, code.upper())
        first, last = _period(read_query(request, PeriodQuery), station.zone, hours=31 * 24)
        found = trends(station, first, last)
        return Response(TrendsSerializer(found, context={"zone": station.zone}).data)


class TrainChart(APIView):
    @extend_schema(parameters=[SectionQuery], responses=TrainChartSerializer)
    def get(self, request: Request) -> Response:
        """Trains at a section's stations, and their runs between them, over up to 24 hours."""
        query = read_query(request, SectionQuery)
        line = stations_for(request.user).filter(section=query["section"]).exclude(km=None)
        stations = list(line.order_by("km", "code")[:MOST_STATIONS])
        if not stations:
            raise serializers.ValidationError({"section": ["None of its stations has a `km`."]})
        zone = stations[0].zone
        chart = train_chart(stations, *_period(query, zone, hours=24))
        for run in chart["runs"]:
            run.update(origin=stations[run["from"]].code, goal=stations[run["to"]].code)
        return Response(TrainChartSerializer(chart, context={"zone": zone}).data)


def _period(query: dict[str, Any], zone: tzinfo, hours: int) -> tuple[int, int]:
    last = read_time(query, "until", zone) or clock.now()
    first = read_time(query, "since", zone) or last - 3 * clock.HOUR
    if not 0 < last - first <= hours * clock.HOUR:
        raise serializers.ValidationError(
            {"since": [f"Choose up to {hours} hours before `until`."]}
        )
    return first, last
