"""`/api/v1/networks/`, `/api/v1/loggers/` and `/api/v1/gaps/`"""

from typing import Any

from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, require_everywhere
from links.api.fields import Moment
from links.s99.jobs import network_named, save_network
from links.s99.loggers import loggers, loggers_for
from links.s99.pointers import gap_state
from links.s99.status import LoggerStatus, NetworkStatus, logger_statuses, network_statuses
from links.setup import SET_UP_ROLE
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page
from stations.models import Gap, Source


class NetworkSettingsSerializer(serializers.Serializer[None]):
    ring = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=254), max_length=254, default=list
    )
    refetch_gaps = serializers.BooleanField(default=False)
    stop_floods = serializers.BooleanField(default=False)
    check_minutes = serializers.IntegerField(min_value=0, max_value=1440, default=0)
    set_clocks_hours = serializers.IntegerField(min_value=0, max_value=720, default=0)


class BreakSerializer(serializers.Serializer[None]):
    after = serializers.IntegerField(allow_null=True, help_text="A logger; null is the head end.")
    before = serializers.IntegerField(allow_null=True)
    place = serializers.CharField()


class NetworkSerializer(NetworkSettingsSerializer):
    name = serializers.CharField()
    breaks = BreakSerializer(many=True)


class LoggerSerializer(serializers.Serializer[LoggerStatus]):
    network = serializers.CharField(source="logger.network")
    id = serializers.IntegerField()
    station = serializers.CharField(source="logger.station", allow_null=True)
    state = serializers.CharField(help_text="`live`, `behind`, `silent` or `unheard`.")
    heard_at = Moment(source="logger.heard_at", allow_null=True)
    newest = Moment(source="logger.newest", allow_null=True)
    lag_ms = serializers.IntegerField(source="logger.lag")
    waiting = serializers.IntegerField(help_text="Records in the inbox.")
    gaps = serializers.IntegerField()
    missing = serializers.IntegerField()
    drift_ms = serializers.IntegerField(source="drift.ms", allow_null=True)
    drift_at = Moment(source="drift.time", allow_null=True)
    clock_error_ms = serializers.IntegerField(source="clock_error", help_text="Of a wild clock.")
    temperature = serializers.IntegerField(source="said.temperature.degrees", allow_null=True)
    counters = serializers.DictField(child=serializers.IntegerField())
    outputs = serializers.DictField(child=serializers.BooleanField())
    faults = serializers.ListField(child=serializers.CharField())


class GapSerializer(serializers.Serializer[Gap]):
    network = serializers.CharField(source="source.network")
    logger = serializers.IntegerField(source="source.address")
    station = serializers.CharField(source="source.station", allow_null=True)
    after_serial = serializers.IntegerField()
    before_serial = serializers.IntegerField()
    missing = serializers.IntegerField(allow_null=True, help_text="Null where serials restarted.")
    begins = Moment()
    ends = Moment()
    state = serializers.SerializerMethodField(help_text="`open`, `fetching` or `lost`.")

    def get_state(self, gap: Gap) -> str:
        return gap_state(gap)


class LoggerQuery(PageQuery):
    station = serializers.CharField(required=False)
    network = serializers.CharField(required=False)


class NetworkList(APIView):
    @extend_schema(operation_id="networks_list", responses=page_of(NetworkSerializer))
    def get(self, request: Request) -> Response:
        """Each logger network, and where its ring is broken."""
        return page_response(request, [*map(_describe, network_statuses(request.user))], None)


class NetworkDetail(APIView):
    @extend_schema(responses=NetworkSerializer)
    def get(self, request: Request, name: str) -> Response:
        return _one_network(request, name)

    @extend_schema(request=NetworkSettingsSerializer, responses=NetworkSerializer)
    def put(self, request: Request, name: str) -> Response:
        """Set the ring's order, and the jobs that may send commands unasked."""
        require_everywhere(request.user, SET_UP_ROLE)
        given, network = NetworkSettingsSerializer(data=request.data), network_named(name)
        given.is_valid(raise_exception=True)
        for field, value in given.validated_data.items():
            setattr(network, field, value)
        save_network(network, request.user)
        return _one_network(request, network.name)


class LoggerList(APIView):
    @extend_schema(parameters=[LoggerQuery], responses=page_of(LoggerSerializer))
    def get(self, request: Request) -> Response:
        query = read_query(request, LoggerQuery)
        page, following = take_page(chosen_loggers(request, query), query, "id")
        found = logger_statuses(loggers().filter(pk__in=[each.pk for each in page]).order_by("pk"))
        return page_response(request, [LoggerSerializer(each).data for each in found], following)


class GapList(APIView):
    @extend_schema(parameters=[LoggerQuery], responses=page_of(GapSerializer))
    def get(self, request: Request) -> Response:
        """Records that loggers are known to have made and that have not arrived, newest first."""
        query = read_query(request, LoggerQuery)
        gaps = Gap.objects.filter(source__in=chosen_loggers(request, query))
        page, following = take_page(
            gaps.select_related("source__station"), query, "ends", descending=True
        )
        return page_response(request, [GapSerializer(gap).data for gap in page], following)


def chosen_loggers(request: Request, query: dict[str, Any]) -> QuerySet[Source]:
    found = loggers_for(request.user)
    if "station" in query:
        found = found.filter(station=access_station(request.user, query["station"].upper()))
    return found.filter(network=query["network"].lower()) if "network" in query else found


def _one_network(request: Request, name: str) -> Response:
    for status in network_statuses(request.user):
        if status.network.name == name.lower():
            return Response(_describe(status))
    raise Http404


def _describe(status: NetworkStatus) -> dict[str, Any]:
    breaks = [
        {"after": found.after, "before": found.before, "place": place}
        for found, place in zip(status.breaks, status.places, strict=True)
    ]
    settings = model_to_dict(status.network, exclude=["id"])
    return {**settings, "breaks": breaks}
