"""A logged-in device says where it takes its pushes."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_role
from accounts.api.fields import read_body
from accounts.devices import calling_device
from notify import vapid
from notify.addresses import register_fcm, register_web_push
from notify.knowing import note_receipt
from notify.models import PushAddress

_FCM_ADDRESS = r"^[!-~]+$"


class PushKeysSerializer(serializers.Serializer[None]):
    p256dh = serializers.CharField(max_length=100)
    auth = serializers.CharField(max_length=40)


class PushAddressSerializer(serializers.Serializer[None]):
    """One of `fid`, `token`, or a browser's subscription (`endpoint` with `keys`)."""

    fid = serializers.RegexField(_FCM_ADDRESS, max_length=200, required=False)
    token = serializers.RegexField(_FCM_ADDRESS, max_length=2000, required=False)
    endpoint = serializers.CharField(max_length=2000, required=False)
    keys = PushKeysSerializer(required=False)
    data_only = serializers.BooleanField(
        default=False, help_text="With `fid` or `token`: on Android, the app shows messages itself."
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if set(given) - {"data_only"} not in ({"fid"}, {"token"}, {"endpoint", "keys"}):
            raise serializers.ValidationError(_("Give fid, or token, or endpoint with keys."))
        return given


class PushStatusSerializer(serializers.Serializer[None]):
    registered = serializers.BooleanField()
    problem = serializers.CharField(help_text="Why the push service gave the address up, if so.")
    application_server_key = serializers.CharField(help_text="For `PushManager.subscribe`.")


class Push(APIView):
    @extend_schema(responses=PushStatusSerializer)
    def get(self, request: Request) -> Response:
        """Whether this device gets pushes."""
        push = PushAddress.objects.filter(device=calling_device(require_role(request.user))).first()
        return Response(
            {
                "registered": push is not None and push.dead_at is None,
                "problem": push.dead_because if push else "",
                "application_server_key": vapid.public_key(),
            }
        )

    @extend_schema(request=PushAddressSerializer, responses={204: None})
    def put(self, request: Request) -> Response:
        """Set this device's one push address. Repeat it whenever the address changes."""
        device = calling_device(require_role(request.user))
        given = read_body(request, PushAddressSerializer)
        data_only = given.pop("data_only")
        if "endpoint" in given:
            register_web_push(device, given["endpoint"], **given["keys"])
        else:
            register_fcm(device, *given.popitem(), data_only=data_only)
        return Response(status=204)

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """Stop pushes to this device. Alarms then come by SMS."""
        PushAddress.objects.filter(device=calling_device(require_role(request.user))).delete()
        return Response(status=204)


class PushReceiptSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField(min_value=1, max_value=2**63 - 1, help_text="From the push.")


class Received(APIView):
    @extend_schema(request=PushReceiptSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Say that a push has come. Without this, an SMS follows it."""
        note_receipt(require_role(request.user), read_body(request, PushReceiptSerializer)["id"])
        return Response(status=204)
