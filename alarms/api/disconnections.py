"""`/api/v1/disconnections/`"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station
from alarms.api.bodies import read_body
from alarms.disconnections import MAX_MINUTES, disconnect, disconnections_for, reconnect
from alarms.models import Disconnection
from runtime import clock
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page


class DisconnectionQuery(PageQuery):
    station = serializers.CharField(required=False)
    active = serializers.BooleanField(required=False)


class DisconnectionSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField(read_only=True)
    station = serializers.CharField()
    gear = serializers.CharField(max_length=200)
    kind = serializers.CharField(required=False, help_text="Needed if two kinds share the name.")
    minutes = serializers.IntegerField(write_only=True, min_value=1, max_value=MAX_MINUTES)
    reason = serializers.CharField(max_length=200)
    begins = serializers.DateTimeField(read_only=True)
    ends = serializers.DateTimeField(read_only=True)
    by = serializers.CharField(read_only=True)


class DisconnectionList(APIView):
    @extend_schema(
        operation_id="disconnections_list",
        parameters=[DisconnectionQuery],
        responses=page_of(DisconnectionSerializer),
    )
    def get(self, request: Request) -> Response:
        """Gear disconnected for maintenance, newest first."""
        query, found = read_query(request, DisconnectionQuery), disconnections_for(request.user)
        if "station" in query:
            found = found.filter(station=access_station(request.user, query["station"].upper()))
        if "active" in query:
            found = found.filter(**{"ends__gt" if query["active"] else "ends__lte": clock.now()})
        page, following = take_page(found, query, "begins", descending=True)
        return page_response(request, [_describe(one) for one in page], following)

    @extend_schema(request=DisconnectionSerializer, responses={201: DisconnectionSerializer})
    def post(self, request: Request) -> Response:
        """Keep quiet the alarms of a piece of gear. It ends by itself."""
        body = read_body(request, DisconnectionSerializer)
        made = disconnect(request.user, body.pop("station").upper(), **body)
        return Response(_describe(made), status=201)


class Reconnect(APIView):
    @extend_schema(responses={200: DisconnectionSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        """End a disconnection now. Its record is kept."""
        return Response(_describe(reconnect(request.user, pk)))


def _describe(disconnection: Disconnection) -> dict[str, Any]:
    zone = disconnection.station.zone
    return {
        "id": disconnection.pk,
        "station": disconnection.station.code,
        "gear": disconnection.gear,
        "kind": disconnection.kind,
        "reason": disconnection.reason,
        "begins": clock.to_iso(disconnection.begins, zone),
        "ends": clock.to_iso(disconnection.ends, zone),
        "by": disconnection.made_by,
    }
