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
from alarms.access import access_alarm
from notify.addresses import try_person
from notify.models import Channel, Delivery, Message, Way
from notify.outbox import deliveries_for
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page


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
    error = serializers.CharField(help_text="Why the last attempt failed.")
    created = SiteTime()
    sent_at = SiteTime(allow_null=True, help_text="When the provider took it.")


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
