"""`/api/v1/alarms/`"""

from typing import Any

from django.db.models import QuerySet
from django.utils.timezone import get_default_timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import User, access_station
from alarms.access import access_alarm, alarms_for
from alarms.models import Alarm
from alarms.public import describe
from runtime.paging import PageQuery, page_of, page_response, read_query, read_time, take_page

_CLASSES = ["confirmed", "momentary"]


class AlarmQuery(PageQuery):
    station = serializers.CharField(required=False)
    alarm = serializers.CharField(required=False)
    gear = serializers.CharField(required=False)
    category = serializers.CharField(required=False)
    since = serializers.CharField(required=False, help_text="Beginning at or after; ISO 8601.")
    until = serializers.CharField(required=False, help_text="Beginning at or before; ISO 8601.")
    active = serializers.BooleanField(required=False)
    acknowledged = serializers.BooleanField(required=False)
    withdrawn = serializers.BooleanField(default=False, help_text="Give withdrawn alarms too.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"class": serializers.ChoiceField(_CLASSES, required=False)}


class AlarmSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    station = serializers.CharField(allow_null=True)
    alarm = serializers.CharField()
    gear = serializers.CharField()
    category = serializers.CharField()
    text = serializers.CharField()
    begins = serializers.DateTimeField()
    ends = serializers.DateTimeField(allow_null=True)
    raised_at = serializers.DateTimeField()
    late = serializers.BooleanField()
    imported = serializers.BooleanField()
    withdrawn_at = serializers.DateTimeField(allow_null=True)
    acknowledged_at = serializers.DateTimeField(allow_null=True)
    acknowledged_by = serializers.CharField(allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"class": serializers.ChoiceField(_CLASSES)}


class AlarmList(APIView):
    @extend_schema(
        operation_id="alarms_list", parameters=[AlarmQuery], responses=page_of(AlarmSerializer)
    )
    def get(self, request: Request) -> Response:
        """Alarms of both classes, newest first."""
        query = read_query(request, AlarmQuery)
        alarms, following = take_page(
            _matching(request.user, query), query, "begins", descending=True
        )
        return page_response(request, [describe(alarm) for alarm in alarms], following)


class AlarmDetail(APIView):
    @extend_schema(responses=AlarmSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(describe(access_alarm(request.user, pk)))


def _matching(user: User, query: dict[str, Any]) -> QuerySet[Alarm]:
    station = access_station(user, query["station"].upper()) if "station" in query else None
    zone = station.zone if station else get_default_timezone()
    wanted = {
        "station": station,
        "rule": query.get("alarm"),
        "gear": query.get("gear"),
        "category": query.get("category"),
        "confirmed": query["class"] == "confirmed" if "class" in query else None,
        "begins__gte": read_time(query, "since", zone),
        "begins__lte": read_time(query, "until", zone),
        "ends__isnull": query.get("active"),
        "acknowledged_at__isnull": not query["acknowledged"] if "acknowledged" in query else None,
        "withdrawn_at__isnull": None if query["withdrawn"] else True,
    }
    return alarms_for(user).filter(**{k: v for k, v in wanted.items() if v is not None})
