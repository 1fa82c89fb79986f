"""`/api/v1/stations/CODE/yard.svg`"""

from base64 import b64encode
from hashlib import sha256

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from accounts.access import access_station
from runtime.paging import read_query, read_time
from screens.panels import picture, stylesheet
from stations.rows import END_OF_TIME


class YardQuery(serializers.Serializer[None]):
    at = serializers.CharField(required=False, allow_blank=True, help_text="ISO 8601; now if none.")


class YardPicture(APIView):
    @extend_schema(parameters=[YardQuery], responses={(200, "image/svg+xml"): OpenApiTypes.STR})
    def get(self, request: Request, code: str) -> HttpResponse:
        """The yard as a signalling panel, now or at any past time."""
        station = access_station(request.user, code.upper())
        at = read_time(read_query(request, YardQuery), "at", station.zone)
        own_style = b64encode(sha256(stylesheet().encode()).digest()).decode()
        return HttpResponse(
            picture(station, END_OF_TIME if at is None else at),
            content_type="image/svg+xml; charset=utf-8",
            headers={
                "Content-Security-Policy": f"default-src 'none'; style-src 'sha256-{own_style}'",
                "Cache-Control": "no-store",
            },
        )

    def perform_content_negotiation(
        self, request: Request, force: bool = False
    ) -> tuple[BaseRenderer, str]:
        """A client that asks for SVG still gets its refusals in JSON."""
        return super().perform_content_negotiation(request, force=True)


urlpatterns = [path("stations/<str:code>/yard.svg", YardPicture.as_view(), name="api-yard")]
