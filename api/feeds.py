"""`/api/v1/feeds/`: events and alarm changes in the order in which they were stored."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import Exists, F, Model, OuterRef, QuerySet
from django.utils.timezone import get_default_timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from accounts.access import access_station, sees_everything, stations_for
from alarms.access import alarms_for
from alarms.api.listing import AlarmSerializer
from alarms.public import describe as describe_alarm
from api import journal
from api.events import EventSerializer
from api.models import AlarmChange
from runtime import clock
from runtime.paging import PageQuery, page_size, read_query
from stations.models import Event, Station
from stations.search import describe as describe_event

_M = TypeVar("_M", bound=Model)


class FeedQuery(PageQuery):
    station = serializers.CharField(required=False, help_text="All of the caller's, unless given.")
    cursor = serializers.RegexField(
        "^([0-9]{1,18}|now)$",
        default="0",
        help_text="The last answer's `cursor`. `now` skips all that is stored so far.",
    )


class AlarmChangeSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    time = serializers.DateTimeField()
    steps = serializers.ListField(
        child=serializers.CharField(), help_text="Such as `raised`, `confirmed`, `cleared`."
    )
    alarm = AlarmSerializer(help_text="As it is now, which may be later than this change.")


def _feed_of(name: str, row: type[serializers.Serializer[Any]]) -> serializers.Serializer[Any]:
    fields = {
        "results": row(many=True),
        "next": serializers.URLField(allow_null=True, help_text="Null once you have caught up."),
        "cursor": serializers.CharField(help_text="Keep it, and ask with it again later."),
    }
    return inline_serializer(name, fields)


class EventFeed(APIView):
    @extend_schema(parameters=[FeedQuery], responses=_feed_of("EventFeed", EventSerializer))
    def get(self, request: Request) -> Response:
        """Every event once, however late it arrived."""
        query = read_query(request, FeedQuery)
        # Adding 0 keeps the database off the index by station, which is not in order of id.
        events: QuerySet[Any] = Event.objects.alias(place=F("station_id") + 0)
        if station := _asked_station(request, query):
            events = events.filter(place=station.pk)
        elif not sees_everything(request.user):
            events = events.filter(place__in=stations_for(request.user).values("pk"))

        def described(page: list[Event]) -> list[dict[str, Any]]:
            stations = Station.objects.in_bulk({event.station_id for event in page} - {None})
            return [describe_event(stations.get(event.station_id), event) for event in page]

        return _answer(request, query, events.prefetch_related("source"), described)


class AlarmFeed(APIView):
    @extend_schema(parameters=[FeedQuery], responses=_feed_of("AlarmFeed", AlarmChangeSerializer))
    def get(self, request: Request) -> Response:
        """Every change of every alarm once: raised, cleared, acknowledged, withdrawn and so on."""
        query, alarms = read_query(request, FeedQuery), alarms_for(request.user)
        if station := _asked_station(request, query):
            alarms = alarms.filter(station=station)

        def described(page: list[AlarmChange]) -> list[dict[str, Any]]:
            changed = alarms.in_bulk({change.alarm_id for change in page})
            return [
                {
                    "id": change.pk,
                    "time": clock.to_iso(change.time, get_default_timezone()),
                    "steps": change.steps.split(),
                    "alarm": describe_alarm(changed[change.alarm_id]),
                }
                for change in page
            ]

        changes = AlarmChange.objects.filter(Exists(alarms.filter(pk=OuterRef("alarm_id"))))
        return _answer(request, query, changes, described)


def _asked_station(request: Request, query: dict[str, Any]) -> Station | None:
    return access_station(request.user, query["station"].upper()) if "station" in query else None


def _answer(
    request: Request,
    query: dict[str, Any],
    rows: QuerySet[_M],
    described: Callable[[list[_M]], list[dict[str, Any]]],
) -> Response:
    end = journal.horizon(rows.model)
    if query["cursor"] == "now":
        if end is None:
            raise Throttled(wait=1)
        return Response({"results": [], "next": None, "cursor": str(end)})
    after = int(query["cursor"])
    page, cursor = journal.follow(rows, after, end or after, page_size(query))
    url = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
    following = url if cursor < (end or 0) else None
    return Response({"results": described(page), "next": following, "cursor": str(cursor)})
