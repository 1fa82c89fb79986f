"""Who was told what, when and how."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_role
from accounts.api.fields import SiteTime, read_body
from accounts.people import self_or_managed
from accounts.roles import Role
from alarms.access import access_alarm
from notify import knowing, wording
from notify.addresses import try_person
from notify.models import Channel, Delivery, Message, Way
from notify.outbox import deliveries_for
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page


class _Reason(serializers.CharField):
    def to_representation(self, value: str) -> str:
        return wording.reason(value)


class DeliverySerializer(serializers.Serializer[Delivery]):
    id = serializers.IntegerField()
    alarm = serializers.IntegerField(source="message.alarm_id", allow_null=True)
    news = serializers.ChoiceField(Message.Kind.values, source="message.kind")
    title = serializers.CharField(source="message.title", help_text="A login code is blanked out.")
    body = serializers.CharField(source="message.body")
    recipient = serializers.CharField()
    channel = serializers.ChoiceField(Channel.values)
    progress = serializers.ChoiceField(Delivery.State.values, source="state")
    attempts = serializers.IntegerField()
    error = _Reason(help_text="Why the last attempt failed.")
    created = SiteTime()
    sent_at = SiteTime(allow_null=True, help_text="When the provider took it.")
    delivered_at = SiteTime(allow_null=True, help_text="When the app said that the push had come.")
    parts = serializers.IntegerField(allow_null=True, help_text="Of an SMS.")


class ToldSerializer(serializers.Serializer[knowing.Told]):
    recipient = serializers.CharField()
    knows = serializers.BooleanField(help_text="A message got through, or they acknowledged.")
    verdict = serializers.CharField(help_text="The same, in words.")
    attempts = serializers.SerializerMethodField(help_text="Each message's fate, in words.")
    delivery = serializers.IntegerField(source="latest.pk", help_text="For `outbox/again/`.")

    def get_attempts(self, told: knowing.Told) -> list[str]:
        return [
            f"{news.message.get_kind_display()} · {carrier.get_channel_display()}: "
            + knowing.progress_in_words(carrier)
            + f" ({wording.reason(carrier.error)})" * bool(carrier.error)
            for news, carrier in told.deliveries
        ]


class WhoWasToldSerializer(serializers.Serializer[object]):
    told = ToldSerializer(many=True)


class AgainSerializer(serializers.Serializer[None]):
    delivery = serializers.IntegerField(min_value=1, max_value=2**63 - 1)


class OutboxQuery(PageQuery):
    channel = serializers.ChoiceField(Channel.values, required=False)
    progress = serializers.ChoiceField(Delivery.State.values, required=False, source="state")


class TestMessageSerializer(serializers.Serializer[None]):
    person = serializers.IntegerField(required=False, help_text="The caller, unless given.")
    way = serializers.ChoiceField(Way.values, default=Way.PHONE.value)


_PAGE = page_of(DeliverySerializer)


def _page(request: Request, found: QuerySet[Delivery]) -> Response:
    query = read_query(request, OutboxQuery)
    found = found.filter(**{key: query[key] for key in ("channel", "state") if key in query})
    page, following = take_page(found, query, "id", descending=True)
    return page_response(request, [DeliverySerializer(one).data for one in page], following)


class Outbox(APIView):
    @extend_schema(parameters=[OutboxQuery], responses=_PAGE)
    def get(self, request: Request) -> Response:
        """Deliveries, newest first: those about the caller's alarms, and those to the caller."""
        return _page(request, deliveries_for(request.user))


class AlarmDeliveries(APIView):
    @extend_schema(parameters=[OutboxQuery], responses=_PAGE)
    def get(self, request: Request, pk: int) -> Response:
        """Who was told of this alarm, newest first."""
        alarm = access_alarm(request.user, pk)
        return _page(request, deliveries_for(request.user).filter(message__alarm=alarm))


class SendTest(APIView):
    @extend_schema(request=TestMessageSerializer, responses={202: DeliverySerializer})
    def post(self, request: Request) -> Response:
        """Send a test by the path that alarms take. Administrators may name someone else."""
        by, body = require_role(request.user), read_body(request, TestMessageSerializer)
        delivery = try_person(self_or_managed(by, body.get("person", by.pk)), body["way"], by)
        return Response(DeliverySerializer(delivery).data, status=202)


class WhoWasTold(APIView):
    @extend_schema(responses=WhoWasToldSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Who knows of this alarm, and who does not although a message was meant for them."""
        told = knowing.who_was_told(access_alarm(request.user, pk))
        return Response(WhoWasToldSerializer({"told": told}).data)


class SendAgain(APIView):
    @extend_schema(request=AgainSerializer, responses={202: DeliverySerializer})
    def post(self, request: Request) -> Response:
        """Tell a delivery's recipient how things stand now."""
        by = require_role(request.user, Role.OPERATOR)
        again = knowing.send_again(by, read_body(request, AgainSerializer)["delivery"])
        return Response(DeliverySerializer(again).data, status=202)
