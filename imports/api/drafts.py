"""From a relay list to a station: upload, look over, correct, create."""

from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_everywhere
from accounts.roles import Role
from imports import conventions, drafts, editing
from imports.api.station_files import StationFileSerializer
from imports.drafting.headings import IGNORED, MEANINGS
from imports.drafting.relay_list import parts_in_use, role_of
from imports.models import Draft
from imports.pages.forms import NewStationForm, PartForm
from stations.naming import Part


class NewDraftSerializer(serializers.Serializer[None]):
    code = serializers.CharField()
    name = serializers.CharField()
    relay_list = serializers.FileField()
    control_table = serializers.FileField(required=False)
    division = serializers.CharField(default="", allow_blank=True)
    timezone = serializers.CharField(default=lambda: settings.TIME_ZONE)
    logger = serializers.IntegerField(default=65)
    network = serializers.CharField(default="", allow_blank=True)


class PartSerializer(serializers.Serializer[None]):
    role = serializers.CharField(allow_blank=True, help_text="Empty only records the input.")
    gear = serializers.CharField(default="", allow_blank=True)
    inverted = serializers.BooleanField(default=False)


class DraftInputSerializer(serializers.Serializer[None]):
    index = serializers.IntegerField()
    logger = serializers.IntegerField(allow_null=True)
    channel = serializers.IntegerField()
    name = serializers.CharField()
    analog = serializers.BooleanField()
    part = PartSerializer(allow_null=True, help_text="Null if it is only recorded.")
    named_as = PartSerializer(allow_null=True, help_text="Its part even if it is only a repeater.")


class ColumnSerializer(serializers.Serializer[None]):
    heading = serializers.CharField(max_length=100)
    meaning = serializers.ChoiceField((*MEANINGS, IGNORED))


class DraftSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    code = serializers.CharField()
    inputs = DraftInputSerializer(many=True)
    columns = ColumnSerializer(many=True, help_text="Of the control table.")
    notices = serializers.ListField(child=serializers.CharField())
    problems = serializers.ListField(
        child=serializers.CharField(), help_text="Why the station cannot be made yet."
    )


class DraftList(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=NewDraftSerializer, responses={201: DraftSerializer})
    def post(self, request: Request) -> Response:
        """Draft a station from its relay list and, if given, its control table."""
        require_everywhere(request.user, Role.ENGINEER)
        given = NewDraftSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        form = NewStationForm(given.validated_data, request.FILES)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(_describe(request, form.begin(request.user)), 201)


class DraftDetail(APIView):
    @extend_schema(responses=DraftSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(_describe(request, drafts.access_draft(request.user, id)))


class DraftInput(APIView):
    @extend_schema(request=PartSerializer, responses=DraftSerializer)
    def put(self, request: Request, id: int, index: int) -> Response:
        """Give one input its part, which any other that played it loses."""
        draft = drafts.access_draft(request.user, id)
        wire, given = drafts.wire_at(draft, index), PartSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        form = PartForm(given.validated_data, wire.name, wire.part)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        drafts.correct(draft, index, form.part())
        return Response(_describe(request, draft))


class DraftColumns(APIView):
    @extend_schema(request=ColumnSerializer(many=True), responses=DraftSerializer)
    def put(self, request: Request, id: int) -> Response:
        """Say what columns of the control table hold. It is kept for every later table."""
        draft = drafts.access_draft(request.user, id)
        given = ColumnSerializer(data=request.data, many=True)
        given.is_valid(raise_exception=True)
        chosen = {column["heading"]: column["meaning"] for column in given.validated_data}
        headings = drafts.table_of(draft).headings
        if strange := [heading for heading in chosen if heading not in headings]:
            raise ValidationError(f"The table has no column headed {strange[0]}.")
        conventions.keep_meanings(request.user, chosen)
        return Response(_describe(request, draft))


class DraftSheet(APIView):
    @extend_schema(responses={(200, drafts.XLSX): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> FileResponse:
        """The relay list, with Gear and Role columns to fill in."""
        return drafts.as_file(drafts.access_draft(request.user, id))


class DraftStation(APIView):
    @extend_schema(request=None, responses={201: StationFileSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Make the station. The draft is then gone."""
        draft = drafts.access_draft(request.user, id)
        proposal = editing.propose(request.user, drafts.draft_text(draft)[0], None)
        station = drafts.make_station(request.user, draft, proposal)
        return Response({"version": station.version, "text": proposal.file.text}, 201)


def _part(part: Part | None) -> dict[str, Any] | None:
    return part and {"role": role_of(part), "gear": part.gear, "inverted": part.inverted}


def _describe(request: Request, draft: Draft) -> dict[str, Any]:
    notices: list[str] = []
    errors: list[str] = []
    try:
        text, notices = drafts.draft_text(draft)
        editing.propose(request.user, text, None)
    except ValidationError as error:
        errors = error.messages
    wires = drafts.wires_of(draft)
    used = parts_in_use(wires)
    inputs = [
        wire._asdict()
        | {"index": index, "part": _part(used.get(wire.name)), "named_as": _part(wire.part)}
        for index, wire in enumerate(wires)
    ]
    table = drafts.table_of(draft) if draft.control_table else None
    columns = zip(table.headings, table.meanings, strict=True) if table else ()
    return {
        "id": draft.pk,
        "code": draft.head["code"],
        "inputs": inputs,
        "columns": [{"heading": heading, "meaning": meaning} for heading, meaning in columns],
        "notices": draft.notices + notices,
        "problems": errors,
    }
