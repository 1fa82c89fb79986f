"""`/api/v1/stations/`"""

from django.db.models import Max
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, stations_for
from api.values import ValueField
from links.behind import rules_behind
from runtime import clock
from runtime.paging import PageQuery, page_of, page_response, read_query, read_time, take_page
from stations.history import history_of
from stations.models import Station
from stations.rows import END_OF_TIME
from stations.state import state_at


class StationSerializer(serializers.ModelSerializer[Station]):
    class Meta:
        model = Station
        fields = ["code", "name", "timezone", "division", "section", "km", "version"]


class StationList(APIView):
    @extend_schema(
        operation_id="stations_list", parameters=[PageQuery], responses=page_of(StationSerializer)
    )
    def get(self, request: Request) -> Response:
        """The stations that you may see."""
        query = read_query(request, PageQuery)
        stations, following = take_page(stations_for(request.user), query, "id")
        return page_response(request, [StationSerializer(s).data for s in stations], following)


class StationDetail(APIView):
    @extend_schema(responses=StationSerializer)
    def get(self, request: Request, code: str) -> Response:
        return Response(StationSerializer(access_station(request.user, code.upper())).data)


class StateQuery(serializers.Serializer[None]):
    at = serializers.CharField(required=False, allow_blank=True, help_text="ISO 8601; now if none.")


class InputStateSerializer(serializers.Serializer[None]):
    value = ValueField(allow_null=True)
    since = serializers.DateTimeField(allow_null=True)


class RulesBehindSerializer(serializers.Serializer[None]):
    state = serializers.CharField(help_text="stopped, waiting, compiling or rejudging.")
    percent = serializers.IntegerField(allow_null=True, help_text="Of a rejudging.")


class StateSerializer(serializers.Serializer[None]):
    station = serializers.CharField()
    at = serializers.DateTimeField()
    version = serializers.IntegerField(help_text="Of the station file that held then.")
    heard_at = serializers.DateTimeField(
        allow_null=True, help_text="When the station last spoke; judge by it whether now is stale."
    )
    rules_behind = RulesBehindSerializer(allow_null=True, help_text="Null when up to date.")
    inputs = serializers.DictField(child=InputStateSerializer())


class StationState(APIView):
    @extend_schema(parameters=[StateQuery], responses=StateSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Every input's value, now or at any past time."""
        station = access_station(request.user, code.upper())
        zone = station.zone
        at = read_time(read_query(request, StateQuery), "at", zone)
        era = history_of(station).era_at(END_OF_TIME if at is None else at)
        known = state_at(station, END_OF_TIME if at is None else at)
        heard_at = station.sources.aggregate(t=Max("heard_at"))["t"]
        behind, inputs = rules_behind().get(station.pk), {}
        for name in era.plan.inputs:
            value, since = known.get(name, (None, None))
            inputs[name] = {"value": value, "since": since and clock.to_iso(since, zone)}
        return Response(
            {
                "station": station.code,
                "at": clock.to_iso(clock.now() if at is None else at, zone),
                "version": era.version,
                "heard_at": heard_at and clock.to_iso(heard_at, zone),
                "rules_behind": behind and behind._asdict(),
                "inputs": inputs,
            }
        )
