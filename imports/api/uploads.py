"""`/api/v1/imports/`"""

from datetime import UTC
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_role
from accounts.errors import said
from accounts.roles import Role
from imports import questions
from imports.logs.stamps import DATE_ORDERS
from imports.models import Upload
from imports.uploads import receive, status, uploads_for
from runtime import clock
from runtime.paging import PageQuery, page_of, page_response, read_query, read_time, take_page


def _optional(longest: int, help_text: str) -> serializers.CharField:
    return serializers.CharField(
        max_length=longest, default="", allow_blank=True, help_text=help_text
    )


class NewImportSerializer(serializers.Serializer[None]):
    file = serializers.FileField(help_text="An event log or a raw capture.")
    station = _optional(16, "Its code. Without one, each station that the file names.")
    called = _optional(100, "What the file calls the station, if not its code or name.")
    dates = serializers.ChoiceField(DATE_ORDERS, default="", allow_blank=True)
    encoding = _optional(32, "The code page of text that is not Unicode.")
    captured = _optional(40, "The date of a raw capture, ISO 8601. Today if none.")
    ask = serializers.BooleanField(
        default=False,
        help_text="If the order of dates or the station is in doubt, store nothing and ask.",
    )


class AnswerSerializer(serializers.Serializer[None]):
    dates = serializers.ChoiceField(DATE_ORDERS, default="", allow_blank=True)
    station = _optional(16, "The code of the station that the file is of.")
    make = serializers.BooleanField(default=False, help_text="Make the stations that it names.")


class StretchSerializer(serializers.Serializer[None]):
    station = serializers.CharField()
    begins = serializers.DateTimeField()
    ends = serializers.DateTimeField()
    read = serializers.IntegerField()
    stored = serializers.IntegerField(help_text="The events that the station did not have.")


class ImportSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    state = serializers.CharField(help_text="waiting, running, asking, judging, done or failed.")
    progress = serializers.FloatField(help_text="From 0 to 1.")
    error = serializers.CharField(allow_blank=True)
    notices = serializers.ListField(child=serializers.CharField())
    stations = StretchSerializer(many=True)
    question = serializers.DictField(help_text="While asking: `dates`, `stations` or both.")
    dates_read = serializers.CharField(help_text="How dates were read, if nothing settled it.")


class UploadList(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        operation_id="imports_list", parameters=[PageQuery], responses=page_of(ImportSerializer)
    )
    def get(self, request: Request) -> Response:
        """Imported files, newest first."""
        require_role(request.user, Role.ENGINEER)
        query = read_query(request, PageQuery)
        page, following = take_page(uploads_for(request.user), query, "id", descending=True)
        return page_response(request, [_describe(upload) for upload in page], following)

    @extend_schema(request=NewImportSerializer, responses={202: ImportSerializer})
    def post(self, request: Request) -> Response:
        """Import history. Nothing is stored twice, and nobody is notified."""
        require_role(request.user, Role.ENGINEER)
        form = NewImportSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given = {**form.validated_data, "captured": read_time(form.validated_data, "captured", UTC)}
        given["label"], given["asks"] = given.pop("called"), given.pop("ask")
        return Response(_describe(receive(request.user, **given)), 202)


class UploadDetail(APIView):
    @extend_schema(responses=ImportSerializer)
    def get(self, request: Request, id: int) -> Response:
        require_role(request.user, Role.ENGINEER)
        return Response(_describe(get_object_or_404(uploads_for(request.user), pk=id)))


class UploadAnswer(APIView):
    @extend_schema(request=AnswerSerializer, responses={202: ImportSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Answer an import that is asking, and let it go on."""
        require_role(request.user, Role.ENGINEER)
        upload = get_object_or_404(uploads_for(request.user), pk=id)
        form = AnswerSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        questions.answer(request.user, id, **form.validated_data)
        upload.refresh_from_db()
        return Response(_describe(upload), 202)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Discard an import that is asking."""
        require_role(request.user, Role.ENGINEER)
        questions.discard(request.user, get_object_or_404(uploads_for(request.user), pk=id).pk)
        return Response(status=204)


def _describe(upload: Upload) -> dict[str, Any]:
    stretches = [
        {
            "station": one.station.code,
            "begins": clock.to_iso(one.begins, one.station.zone),
            "ends": clock.to_iso(one.ends, one.station.zone),
            "read": one.read,
            "stored": one.stored,
        }
        for one in upload.stretches.all()
    ]
    return {
        "id": upload.pk,
        "name": upload.name,
        **status(upload)._asdict(),
        "error": said(upload.error),
        "notices": upload.notices,
        "stations": stretches,
        "question": upload.question,
        "dates_read": upload.dates_read,
    }
