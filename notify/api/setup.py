"""The ladder and the webhooks. They touch every station, so only its administrators have them."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_everywhere, require_role
from accounts.api.fields import RoleField, read_body
from accounts.models import Person
from accounts.parsing import BoundedJSONParser
from accounts.roles import Role
from notify import addresses, ladder
from notify.api.outbox import DeliverySerializer
from notify.models import Channel, Rung, Way
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page
from stations.models import Station


class _InterestSerializer(serializers.Serializer[Any]):
    station = serializers.SlugRelatedField(
        "code", queryset=Station.objects.all(), allow_null=True, required=False
    )
    category = serializers.CharField(max_length=32, allow_blank=True, required=False)
    momentary = serializers.BooleanField(default=False, help_text="As well as confirmed alarms.")


class RungSerializer(_InterestSerializer):
    minutes = serializers.IntegerField(min_value=0, max_value=ladder.MOST_MINUTES)
    role = RoleField(allow_null=True, required=False)
    person = serializers.PrimaryKeyRelatedField(
        queryset=Person.objects.all(),
        pk_field=serializers.IntegerField(),
        allow_null=True,
        required=False,
    )
    way = serializers.ChoiceField(Way.values, default=Way.PHONE.value)


class LadderSerializer(serializers.Serializer[Any]):
    rungs = serializers.ListField(child=RungSerializer(), max_length=ladder.MOST_RUNGS)


class PreviewQuery(serializers.Serializer[Any]):
    station = serializers.SlugRelatedField(
        "code", queryset=Station.objects.all(), default=None, help_text="Or else the CMU itself."
    )
    category = serializers.CharField(max_length=32, default="maintenance")


class CallSerializer(serializers.Serializer[ladder.Call]):
    minutes = serializers.IntegerField()
    name = serializers.CharField()
    channel = serializers.ChoiceField(Channel.values)


class UntoldSerializer(serializers.Serializer[Any]):
    station = serializers.CharField(allow_null=True)
    categories = serializers.ListField(child=serializers.CharField())


class LadderPreviewSerializer(serializers.Serializer[Any]):
    told = CallSerializer(many=True)
    unwatched = UntoldSerializer(many=True, help_text="Wherever nobody would be told.")


class WebhookSerializer(_InterestSerializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    url = serializers.CharField(max_length=500)


class NewWebhookSerializer(WebhookSerializer):
    secret = serializers.CharField(help_text="Signs each request. Shown only this once.")


class Ladder(APIView):
    parser_classes = [BoundedJSONParser]

    @extend_schema(responses=LadderSerializer)
    def get(self, request: Request) -> Response:
        """Who is told of an alarm, how, and after how long."""
        require_everywhere(request.user, Role.ADMINISTRATOR)
        return Response(LadderSerializer({"rungs": ladder.rungs()}).data)

    @extend_schema(request=LadderSerializer, responses=LadderSerializer)
    def put(self, request: Request) -> Response:
        """Replace the whole ladder. An empty one brings back the standard ladder."""
        by = require_everywhere(request.user, Role.ADMINISTRATOR)
        ladder.replace_ladder(
            [Rung(**r) for r in read_body(request, LadderSerializer)["rungs"]], by
        )
        return self.get(request)


class LadderPreview(APIView):
    @extend_schema(parameters=[PreviewQuery], responses=LadderPreviewSerializer)
    def get(self, request: Request) -> Response:
        """Who would be told of a confirmed alarm that nobody acknowledges."""
        require_everywhere(request.user, Role.ADMINISTRATOR)
        told = ladder.who_would_be_told(**read_query(request, PreviewQuery))
        unwatched = [
            {"station": station and station.code, "categories": categories}
            for station, categories in ladder.unwatched().items()
        ]
        return Response(LadderPreviewSerializer({"told": told, "unwatched": unwatched}).data)


class Webhooks(APIView):
    parser_classes = [BoundedJSONParser]

    @extend_schema(parameters=[PageQuery], responses=page_of(WebhookSerializer))
    def get(self, request: Request) -> Response:
        found = addresses.webhooks_for(request.user)
        page, following = take_page(found, read_query(request, PageQuery), "id")
        return page_response(request, [WebhookSerializer(hook).data for hook in page], following)

    @extend_schema(request=WebhookSerializer, responses={201: NewWebhookSerializer})
    def post(self, request: Request) -> Response:
        by = require_everywhere(request.user, Role.ADMINISTRATOR)
        webhook = addresses.add_webhook(by, **read_body(request, WebhookSerializer))
        return Response(NewWebhookSerializer(webhook).data, status=201)


class OneWebhook(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        webhook = get_object_or_404(addresses.webhooks_for(request.user), pk=id)
        addresses.remove_webhook(webhook, request.user)
        return Response(status=204)


class TryWebhook(APIView):
    @extend_schema(request=None, responses={202: DeliverySerializer})
    def post(self, request: Request, id: int) -> Response:
        """Send a test by the path that alarms take."""
        webhook = get_object_or_404(addresses.webhooks_for(request.user), pk=id)
        delivery = addresses.try_webhook(webhook, require_role(request.user))
        return Response(DeliverySerializer(delivery).data, status=202)
