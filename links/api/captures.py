"""Telegram captures: a link's recordings, read as telegrams or as a file."""

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_everywhere
from links import captures
from links.api.fields import Moment
from links.models import Capture, Link
from links.recent import recent_capture
from links.s99.crc_search import search_for_crc
from links.setup import SET_UP_ROLE
from runtime.paging import page_of, page_response


class NewCaptureSerializer(serializers.Serializer[None]):
    minutes = serializers.IntegerField(min_value=1, max_value=captures.LONGEST_MINUTES)


class CaptureSerializer(serializers.Serializer[Capture]):
    id = serializers.IntegerField()
    started_by = serializers.CharField()
    begins = Moment()
    ends = Moment(help_text="In the future while it runs.")
    size = serializers.IntegerField(help_text="In bytes.")


class TelegramSerializer(serializers.Serializer[captures.Telegram]):
    time = Moment()
    outgoing = serializers.BooleanField()
    valid = serializers.BooleanField()
    kind = serializers.CharField()
    detail = serializers.DictField()
    raw = serializers.CharField()


class CrcSearchSerializer(serializers.Serializer[None]):
    found = serializers.CharField()


class CaptureList(APIView):
    @extend_schema(operation_id="captures_list", responses=page_of(CaptureSerializer))
    def get(self, request: Request, id: int) -> Response:
        """The link's captures, newest first."""
        require_everywhere(request.user, SET_UP_ROLE)
        kept = captures.started_captures(get_object_or_404(Link, pk=id))
        return page_response(request, [CaptureSerializer(each).data for each in kept], None)

    @extend_schema(request=NewCaptureSerializer, responses={201: CaptureSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Start a capture, ending any that runs."""
        person = require_everywhere(request.user, SET_UP_ROLE)
        link, given = get_object_or_404(Link, pk=id), NewCaptureSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        capture = captures.start_capture(link, given.validated_data["minutes"], person)
        return Response(CaptureSerializer(capture).data, 201)


class RecentBytes(APIView):
    @extend_schema(responses=CaptureSerializer)
    def get(self, request: Request, id: int) -> Response:
        """The capture that always holds the last 64 kB that the link received."""
        require_everywhere(request.user, SET_UP_ROLE)
        recent = recent_capture(get_object_or_404(Link, pk=id))
        if recent is None:
            raise NotFound("The link has received nothing.")
        return Response(CaptureSerializer(recent).data)


class CaptureStop(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        require_everywhere(request.user, SET_UP_ROLE)
        captures.stop_capture(get_object_or_404(Link, pk=id))
        return Response(status=204)


class CaptureTelegrams(APIView):
    @extend_schema(responses=page_of(TelegramSerializer))
    def get(self, request: Request, id: int) -> Response:
        """The latest telegrams, decoded, newest first."""
        found = captures.latest_telegrams(captures.access_capture(request.user, id))
        return page_response(request, [TelegramSerializer(each).data for each in found], None)


class CaptureFile(APIView):
    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> HttpResponse:
        """The bytes received."""
        return captures.as_file(captures.access_capture(request.user, id))


class CaptureCrc(APIView):
    @extend_schema(request=None, responses=CrcSearchSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Search for the CRC that the loggers use. Changes nothing."""
        received = captures.received_bytes(captures.access_capture(request.user, id))
        try:
            return Response({"found": search_for_crc(received)})
        except ValueError as error:
            raise ValidationError(str(error)) from None
