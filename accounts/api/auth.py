"""Logging a device in by one-time code, and out again."""

from django.contrib.auth import logout
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import otp
from accounts.access import require_role
from accounts.api.fields import MobileField, SiteTime, read_body
from accounts.devices import calling_device, open_session
from accounts.passwords import client_address
from accounts.people import log_device_out
from accounts.tokens import revoke_token


class NumberSerializer(serializers.Serializer[None]):
    mobile = MobileField(max_length=40, help_text="With or without the country code.")


class CodeSentSerializer(serializers.Serializer[None]):
    detail = serializers.CharField()


class CodeSerializer(NumberSerializer):
    code = serializers.RegexField("^[0-9]{6}$")
    device_id = serializers.CharField(max_length=200, help_text="Made up once by the app.")
    device_name = serializers.CharField(max_length=100, default="", allow_blank=True)
    stay_logged_in = serializers.BooleanField(default=False, help_text="Otherwise, for 12 hours.")


class DeviceTokenSerializer(serializers.Serializer[object]):
    token = serializers.CharField()
    expires = SiteTime(allow_null=True)


class _Public(APIView):
    authentication_classes = []  # an old token, sent out of habit, must not bar the way back in
    permission_classes = [AllowAny]


class SendCode(_Public):
    @extend_schema(request=NumberSerializer, responses=CodeSentSerializer)
    def post(self, request: Request) -> Response:
        """Send a six-digit code by SMS. The answer is the same for a number that is not listed."""
        otp.send_code(read_body(request, NumberSerializer)["mobile"], client_address(request))
        return Response({"detail": _("If this number is authorised, a code is on its way.")})


class VerifyCode(_Public):
    @extend_schema(request=CodeSerializer, responses=DeviceTokenSerializer)
    def post(self, request: Request) -> Response:
        """Trade the code for a token. This logs the account's previous device out."""
        body = read_body(request, CodeSerializer)
        try:
            token, secret = otp.log_in_by_code(
                body["mobile"],
                body["code"],
                client_address(request),
                device_id=body["device_id"],
                device_name=body["device_name"],
                stay=body["stay_logged_in"],
            )
        except otp.WrongCodeError:
            raise ValidationError({"code": _("This code is wrong or has expired.")}) from None
        return Response(DeviceTokenSerializer({"token": secret, "expires": token.expires}).data)


class OpenSession(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request) -> Response:
        """Trade a device's token for a cookie, with which its browser opens pages and sockets."""
        person = require_role(request.user)
        open_session(request._request, person, calling_device(person))
        return Response(status=204)


class LogOut(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request) -> Response:
        """End the token or session that this request came with."""
        person = require_role(request.user)
        if person.bearing is None:
            logout(request._request)
        elif hasattr(person.bearing, "device"):
            log_device_out(person, person)
        else:
            revoke_token(person.bearing, person)
        return Response(status=204)
