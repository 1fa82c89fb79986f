"""What service monitors ask. The two that are public tell nothing of the railway."""

from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_LATEST
from redis import Redis, RedisError
from rest_framework.request import Request
from rest_framework.views import APIView

from accounts.access import require_everywhere
from operations.health.metrics import metrics_text
from operations.health.readiness import can_write
from stations.models import Station


@login_not_required
def alive(request: HttpRequest) -> HttpResponse:
    return HttpResponse("ok\n", content_type="text/plain")


@login_not_required
def ready(request: HttpRequest) -> HttpResponse:
    """Whether this process can reach what it needs and can write, and so should be sent users."""
    try:
        Station.objects.exists()
        if settings.REDIS_URL:
            with Redis.from_url(settings.REDIS_URL, socket_timeout=2, retry=None) as redis:
                redis.ping()
    except (Error, RedisError) as error:
        lacking = "database" if isinstance(error, Error) else "redis"
        return HttpResponse(f"no {lacking}\n", content_type="text/plain", status=503)
    if not can_write():
        return HttpResponse("cannot write\n", content_type="text/plain", status=503)
    return alive(request)


class Metrics(APIView):
    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponse:
        require_everywhere(request.user)
        return HttpResponse(metrics_text(), content_type=CONTENT_TYPE_LATEST)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Prometheus does not ask for JSON, and is not to be refused for that."""
        return super().perform_content_negotiation(request, force=True)
