"""`/api/v1/events/`"""

from typing import Any

from django.db.models import QuerySet
from django.utils.timezone import get_default_timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, require_everywhere
from api.values import ValueField
from runtime.paging import PageQuery, page_of, page_response, read_query, read_time, take_page
from stations.models import Event, Station
from stations.plan import name_key
from stations.search import about_inputs, describe


class EventQuery(PageQuery):
    station = serializers.CharField(required=False, help_text="Required, but for `unconfigured`.")
    unconfigured = serializers.BooleanField(
        default=False, help_text="The events of loggers that no station claims."
    )
    since = serializers.CharField(required=False, help_text="ISO 8601, inclusive.")
    until = serializers.CharField(required=False, help_text="ISO 8601, inclusive.")
    type = serializers.IntegerField(required=False, min_value=0, max_value=32767)
    input = serializers.CharField(required=False)
    gear = serializers.CharField(required=False)
    order = serializers.ChoiceField(["oldest", "newest"], default="oldest")


class EventSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    station = serializers.CharField(allow_null=True)
    time = serializers.DateTimeField()
    type = serializers.IntegerField(help_text="The S 99 record type.")
    record = serializers.CharField(help_text="The type's name, or `unknown`.")
    input = serializers.CharField(allow_null=True)
    value = ValueField(allow_null=True)
    unconfigured = serializers.BooleanField()
    source = serializers.CharField()  # type: ignore[assignment]
    serial = serializers.IntegerField()
    channel = serializers.IntegerField()
    logger_time = serializers.DateTimeField(allow_null=True, help_text="If its clock was wrong.")


class EventList(APIView):
    @extend_schema(parameters=[EventQuery], responses=page_of(EventSerializer))
    def get(self, request: Request) -> Response:
        """A station's events in order of time."""
        query = read_query(request, EventQuery)
        station = None
        if "station" in query:
            station = access_station(request.user, query["station"].upper())
        elif query["unconfigured"]:
            require_everywhere(request.user)
        else:
            raise serializers.ValidationError({"station": ["This field is required."]})
        events, following = take_page(
            _matching(station, query), query, "time", descending=query["order"] == "newest"
        )
        return page_response(request, [describe(station, event) for event in events], following)


def _matching(station: Station | None, query: dict[str, Any]) -> QuerySet[Event]:
    zone = station.zone if station else get_default_timezone()
    wanted = {
        "time__gte": read_time(query, "since", zone),
        "time__lte": read_time(query, "until", zone),
        "type": query.get("type"),
    }
    found = Event.objects.filter(station=station).prefetch_related("source")
    found = found.filter(**{key: value for key, value in wanted.items() if value is not None})
    if station and "input" in query:
        found = found.filter(about_inputs(station, [query["input"]]))
    if station and "gear" in query:
        plan, key = station.plan, name_key(query["gear"])
        names = [
            n for gear in plan.gear() if name_key(gear.name) == key for n in plan.inputs_of(gear)
        ]
        found = found.filter(about_inputs(station, names))
    return found
