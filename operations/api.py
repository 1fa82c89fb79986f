"""REST routes for the CMU's health and for incident bundles."""

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, require_everywhere
from accounts.roles import Role
from operations.downloads import bundle_response
from operations.evidence.bundle import BundleError
from operations.health.vitals import take_vitals
from runtime.paging import page_of, page_response, read_query, read_time


class VitalSerializer(serializers.Serializer[object]):
    name = serializers.CharField()
    subject = serializers.CharField()
    value = serializers.FloatField()
    limit = serializers.FloatField()
    unit = serializers.CharField()
    failing = serializers.BooleanField()


class Vitals(APIView):
    @extend_schema(responses=page_of(VitalSerializer))
    def get(self, request: Request) -> Response:
        """What the CMU measures about itself."""
        require_everywhere(request.user)
        return page_response(
            request, [VitalSerializer(vital).data for vital in take_vitals()], None
        )


class BundleQuery(serializers.Serializer[None]):
    since = serializers.CharField(help_text="ISO 8601.")
    until = serializers.CharField(help_text="ISO 8601; at most 31 days later.")


class Bundle(APIView):
    @extend_schema(
        parameters=[BundleQuery], responses={(200, "application/zip"): OpenApiTypes.BINARY}
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        """A period of a station, with its alarms and hashes, for another CMU to replay."""
        station = access_station(request.user, code.upper(), Role.ENGINEER)
        query = read_query(request, BundleQuery)
        first, last = (read_time(query, end, station.zone) or 0 for end in ("since", "until"))
        try:
            return bundle_response(request.user, station, first, last)
        except BundleError as error:
            raise serializers.ValidationError({"until": [str(error)]}) from None


urlpatterns = [
    path("system/vitals/", Vitals.as_view()),
    path("stations/<str:code>/bundle/", Bundle.as_view()),
]
