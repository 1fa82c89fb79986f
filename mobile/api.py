"""Working on a fault together: who attends, the thread, photos and feedback."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.api.fields import read_body
from accounts.roles import Role
from alarms import life
from alarms.access import access_alarm
from alarms.models import Alarm
from alarms.public import zone_of
from alarms.words import text_of
from mobile import actions
from mobile.photos import redraw
from runtime import clock

# Each action's function, the fields that it needs, and those that it may have.
_ACTIONS: dict[str, tuple[Any, set[str], set[str]]] = {
    "acknowledge": (actions.acknowledge, set(), set()),
    "attend": (actions.attend, set(), set()),
    "leave": (actions.leave, set(), set()),
    "comment": (actions.comment, {"text"}, set()),
    "feedback": (actions.feedback, {"verdict"}, {"cause", "authority", "was"}),
}


class _KeyedSerializer(serializers.Serializer[None]):
    key = serializers.CharField(
        max_length=64, help_text="Made up by the client. A second request with it does nothing."
    )


class _SeenSerializer(serializers.Serializer[None]):
    verdict = serializers.CharField(max_length=16, allow_blank=True)
    cause = serializers.CharField(max_length=200, allow_blank=True)


class FieldActionSerializer(_KeyedSerializer):
    action = serializers.ChoiceField(list(_ACTIONS))
    text = serializers.CharField(max_length=life.MAX_REMARK, required=False)
    verdict = serializers.ChoiceField(Alarm.Verdict.values, required=False)
    cause = serializers.CharField(max_length=200, required=False, allow_blank=True)
    authority = serializers.CharField(
        max_length=100, required=False, allow_blank=True, help_text="With the verdict `authorised`."
    )
    was = _SeenSerializer(
        required=False, help_text="What the person saw. A newer word is then not overwritten."
    )


class PhotoSerializer(_KeyedSerializer):
    photo = serializers.FileField(help_text="JPEG, PNG or WebP, up to 15 MB.")
    text = serializers.CharField(max_length=life.MAX_REMARK, default="", allow_blank=True)


class ReceiptSerializer(serializers.Serializer[None]):
    repeated = serializers.BooleanField(help_text="The key had been used, so nothing was done.")


class AttendantSerializer(serializers.Serializer[None]):
    person = serializers.IntegerField()
    name = serializers.CharField()
    since = serializers.DateTimeField()


class CommentSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    author = serializers.CharField()
    time = serializers.DateTimeField()
    text = serializers.CharField()
    photo = serializers.CharField(allow_null=True, help_text="Its path.")


class ThreadSerializer(serializers.Serializer[None]):
    attending = AttendantSerializer(many=True)
    comments = CommentSerializer(many=True)


class Thread(APIView):
    @extend_schema(responses=ThreadSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Who is attending, and the alarm's remarks with their photos, oldest first."""
        alarm = access_alarm(request.user, pk)
        iso = partial(clock.to_iso, zone=zone_of(alarm))
        photos = {
            photo.remark_id: reverse("api-photo", args=[pk, photo.pk])
            for photo in actions.photos_of(alarm)
        }
        attending = [
            {"person": one.person_id, "name": str(one.person), "since": iso(one.since)}
            for one in actions.attending(alarm)
        ]
        comments = [
            {
                "id": remark.pk,
                "author": remark.author_name,
                "time": iso(remark.time),
                "text": text_of(remark),
                "photo": photos.get(remark.pk),
            }
            for remark in alarm.remarks.all()
        ]
        return Response({"attending": attending, "comments": comments})


class Actions(APIView):
    @extend_schema(request=FieldActionSerializer, responses=ReceiptSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Act on an alarm, safely sent again. A comment needs `text`; feedback, a `verdict`."""
        access_alarm(request.user, pk, Role.MAINTAINER)
        body = read_body(request, FieldActionSerializer)
        action, needed, optional = _ACTIONS[body["action"]]
        if missing := needed - body.keys():
            raise serializers.ValidationError(dict.fromkeys(missing, _("This field is required.")))
        given = {name: body[name] for name in (needed | optional) & body.keys()}
        done = actions.once(request.user, pk, body["key"], partial(action, **given))
        return Response({"repeated": not done})


class Photos(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=PhotoSerializer, responses=ReceiptSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Add a photo to the thread, safely sent again."""
        access_alarm(request.user, pk, Role.MAINTAINER)
        body = read_body(request, PhotoSerializer)
        action = partial(actions.add_photo, jpeg=redraw(body["photo"]), text=body["text"])
        return Response({"repeated": not actions.once(request.user, pk, body["key"], action)})


class OnePhoto(APIView):
    @extend_schema(responses={(200, "image/jpeg"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int, photo: int) -> HttpResponse:
        found = get_object_or_404(actions.photos_of(access_alarm(request.user, pk)), pk=photo)
        headers = {"Cache-Control": "private, max-age=3600"}
        return HttpResponse(bytes(found.jpeg), content_type="image/jpeg", headers=headers)

    def perform_content_negotiation(
        self, request: Request, force: bool = False
    ) -> tuple[BaseRenderer, str]:
        """A client that asks for a picture still gets its refusals in JSON."""
        return super().perform_content_negotiation(request, force=True)


urlpatterns = [
    path("alarms/<int:pk>/thread/", Thread.as_view()),
    path("alarms/<int:pk>/actions/", Actions.as_view()),
    path("alarms/<int:pk>/photos/", Photos.as_view()),
    path("alarms/<int:pk>/photos/<int:photo>.jpg", OnePhoto.as_view(), name="api-photo"),
]
