"""`/api/v1/links/`"""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_everywhere
from links.api.fields import Moment
from links.models import Link
from links.setup import SET_UP_ROLE, remove_link, save_link
from links.status import LinkStatus, link_statuses
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page
from stations.models import Station


class LinkSettingsSerializer(serializers.Serializer[Link]):
    name = serializers.CharField(max_length=64)
    protocol = serializers.CharField(max_length=16)
    network = serializers.CharField(max_length=64, default="", allow_blank=True)
    url = serializers.CharField(max_length=200)
    station = serializers.SlugRelatedField(
        slug_field="code", queryset=Station.objects.all(), allow_null=True, default=None
    )
    options = serializers.DictField(child=serializers.CharField(max_length=1000), default=dict)
    allowed = serializers.ListField(
        child=serializers.CharField(max_length=64), max_length=256, default=list
    )
    host = serializers.CharField(max_length=100, default="", allow_blank=True)
    enabled = serializers.BooleanField(default=True)


class LinkSerializer(serializers.Serializer[LinkStatus]):
    id = serializers.IntegerField(source="link.pk")
    name = serializers.CharField(source="link.name")
    protocol = serializers.CharField(source="link.protocol")
    network = serializers.CharField(source="link.network")
    url = serializers.CharField(source="link.url")
    station = serializers.CharField(source="link.station", allow_null=True)
    options = serializers.DictField(source="link.shown_options")
    allowed = serializers.ListField(source="link.allowed", child=serializers.CharField())
    host = serializers.CharField(source="link.host")
    enabled = serializers.BooleanField(source="link.enabled")
    state = serializers.CharField(help_text="`open`, `closed` or `off`.")
    peers = serializers.ListField(child=serializers.CharField())
    heard_at = Moment(allow_null=True)
    fault = serializers.CharField()
    counts = serializers.DictField(child=serializers.IntegerField())


class LinkList(APIView):
    @extend_schema(
        operation_id="links_list", parameters=[PageQuery], responses=page_of(LinkSerializer)
    )
    def get(self, request: Request) -> Response:
        """Every link, and how it fares."""
        require_everywhere(request.user)
        links = Link.objects.select_related("station").prefetch_related("health")
        page, following = take_page(links, read_query(request, PageQuery), "id")
        results = [LinkSerializer(status).data for status in link_statuses(page)]
        return page_response(request, results, following)

    @extend_schema(request=LinkSettingsSerializer, responses={201: LinkSerializer})
    def post(self, request: Request) -> Response:
        require_everywhere(request.user, SET_UP_ROLE)
        return Response(_save(request, Link()), 201)


class LinkDetail(APIView):
    @extend_schema(responses=LinkSerializer)
    def get(self, request: Request, id: int) -> Response:
        require_everywhere(request.user)
        return Response(_describe(get_object_or_404(Link, pk=id)))

    @extend_schema(request=LinkSettingsSerializer, responses=LinkSerializer)
    def put(self, request: Request, id: int) -> Response:
        require_everywhere(request.user, SET_UP_ROLE)
        return Response(_save(request, get_object_or_404(Link, pk=id)))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        require_everywhere(request.user, SET_UP_ROLE)
        remove_link(get_object_or_404(Link, pk=id), request.user)
        return Response(status=204)


def _save(request: Request, link: Link) -> dict[str, Any]:
    given = LinkSettingsSerializer(data=request.data)
    given.is_valid(raise_exception=True)
    for field, value in given.validated_data.items():
        setattr(link, field, value)
    save_link(link, request.user)
    return _describe(link)


def _describe(link: Link) -> dict[str, Any]:
    return LinkSerializer(link_statuses([link])[0]).data
