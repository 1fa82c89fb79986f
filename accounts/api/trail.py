"""The audit trail."""

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import audit
from accounts.api.fields import SiteTime
from accounts.models import AuditEntry
from runtime.paging import PageQuery, page_of, page_response, read_query, read_time, take_page


class AuditEntrySerializer(serializers.Serializer[AuditEntry]):
    id = serializers.IntegerField()
    time = SiteTime()
    actor = serializers.CharField()
    action = serializers.CharField()
    station = serializers.CharField(allow_null=True)
    target = serializers.CharField()
    detail = serializers.DictField()


class TrailQuery(PageQuery):
    search = serializers.CharField(max_length=200, default="", allow_blank=True)
    station = serializers.CharField(max_length=16, default="", allow_blank=True)
    since = serializers.CharField(required=False, help_text="ISO 8601.")
    until = serializers.CharField(required=False, help_text="ISO 8601.")


class Trail(APIView):
    @extend_schema(parameters=[TrailQuery], responses=page_of(AuditEntrySerializer))
    def get(self, request: Request) -> Response:
        """Who did what, newest first. For administrators."""
        query, zone = read_query(request, TrailQuery), timezone.get_default_timezone()
        entries = audit.search(
            request.user,
            text=query["search"],
            station=query["station"],
            since=read_time(query, "since", zone),
            until=read_time(query, "until", zone),
        )
        page, following = take_page(entries, query, "id", descending=True)
        return page_response(request, [AuditEntrySerializer(one).data for one in page], following)
