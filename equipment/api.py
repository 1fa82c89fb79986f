"""`/api/v1/equipment/`"""

from django.http import HttpResponseBase
from django.urls import include, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station
from accounts.roles import Role
from equipment import history, sheets
from equipment.access import access_equipment, equipment_for
from equipment.kinds import KINDS
from equipment.lists import SearchQuery, SpanQuery, take_slice, within
from equipment.summary import describe_input, input_names, iso, summarise
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page


@extend_schema_field(
    {"oneOf": [{"type": kind} for kind in ("boolean", "number", "string")], "nullable": True}
)
class _ValueField(serializers.JSONField):
    """Up or down, a number in real units, text, or null for unknown."""


class EquipmentQuery(PageQuery):
    station = serializers.CharField(required=False)
    protocol = serializers.CharField(required=False)


class HistoryQuery(SpanQuery):
    input = serializers.CharField()


class EquipmentSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    name = serializers.CharField(help_text="Its link's.")
    protocol = serializers.CharField()
    network = serializers.CharField()
    station = serializers.CharField(allow_null=True)
    in_service = serializers.BooleanField(help_text="It has a link, which is switched on.")
    only_answers = serializers.BooleanField(help_text="It waits to be asked, so is never live.")
    live = serializers.BooleanField(help_text="If not, its values are only the last heard.")
    heard_at = serializers.DateTimeField(allow_null=True)
    standing_alarms = serializers.IntegerField()


class EquipmentPanelSerializer(EquipmentSerializer):
    panel = serializers.DictField(help_text="The live picture, whose form depends on `protocol`.")


class EquipmentInputSerializer(serializers.Serializer[None]):
    input = serializers.CharField()
    value = _ValueField(allow_null=True)
    since = serializers.DateTimeField(allow_null=True)


class InputChangeSerializer(serializers.Serializer[None]):
    time = serializers.DateTimeField()
    value = _ValueField(allow_null=True)


class JournalLineSerializer(serializers.Serializer[None]):
    time = serializers.DateTimeField()
    text = serializers.CharField()
    raw = serializers.CharField(allow_blank=True, help_text="The bytes concerned, in hex.")


class SheetUploadSerializer(serializers.Serializer[None]):
    file = serializers.FileField(write_only=True, help_text="CSV or Excel.")
    rows = serializers.IntegerField(read_only=True)
    notices = serializers.ListField(child=serializers.CharField(), read_only=True)


class EquipmentList(APIView):
    @extend_schema(
        operation_id="equipment_list",
        parameters=[EquipmentQuery],
        responses=page_of(EquipmentSerializer),
    )
    def get(self, request: Request) -> Response:
        """The equipment on DPCS, hump, DAM and hot box links."""
        query, found = read_query(request, EquipmentQuery), equipment_for(request.user)
        if "station" in query:
            found = found.filter(
                source__station=access_station(request.user, query["station"].upper())
            )
        if "protocol" in query:
            found = found.filter(source__protocol=query["protocol"])
        page, following = take_page(found, query, "pk")
        return page_response(request, [summarise(each) for each in page], following)


class EquipmentDetail(APIView):
    @extend_schema(responses=EquipmentPanelSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One equipment, with its live picture."""
        equipment = access_equipment(request.user, pk)
        return Response(summarise(equipment) | {"panel": equipment.kind.panel(equipment)})


class InputList(APIView):
    @extend_schema(parameters=[SearchQuery], responses=page_of(EquipmentInputSerializer))
    def get(self, request: Request, pk: int) -> Response:
        """Its inputs by name, each with the last value heard."""
        equipment, query = access_equipment(request.user, pk), read_query(request, SearchQuery)
        names, following = take_slice(input_names(equipment, query["search"]), query)
        return page_response(
            request, [describe_input(equipment, name) for name in names], following
        )


class InputHistory(APIView):
    @extend_schema(parameters=[HistoryQuery], responses=page_of(InputChangeSerializer))
    def get(self, request: Request, pk: int) -> Response:
        """The changes of one input, newest first. Those of text are in the journal."""
        equipment, query = access_equipment(request.user, pk), read_query(request, HistoryQuery)
        found = within(history.events_of(equipment, query["input"]), "time", query, equipment.zone)
        events, following = take_page(found, query, "time", descending=True)
        changes = [{"time": iso(equipment, e.time), "value": history.value_of(e)} for e in events]
        return page_response(request, changes, following)


class Journal(APIView):
    @extend_schema(parameters=[SpanQuery], responses=page_of(JournalLineSerializer))
    def get(self, request: Request, pk: int) -> Response:
        """Text values, rejected frames and other remarks, newest first."""
        equipment, query = access_equipment(request.user, pk), read_query(request, SpanQuery)
        found = within(equipment.journal.all(), "time", query, equipment.zone)
        page, following = take_page(found, query, "time", descending=True)
        lines = [{"time": iso(equipment, n.time), "text": n.text, "raw": n.raw} for n in page]
        return page_response(request, lines, following)


class Sheet(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, pk: int, name: str) -> HttpResponseBase:
        """A sheet as CSV: `bits` of a DAM system, `plan` or `instructions` of a hump."""
        equipment = access_equipment(request.user, pk)
        return sheets.download(equipment, sheets.sheet_of(equipment, name))

    @extend_schema(request=SheetUploadSerializer, responses=SheetUploadSerializer)
    def post(self, request: Request, pk: int, name: str) -> Response:
        """Load a sheet, whole or not at all. Needs the role of engineer."""
        equipment = access_equipment(request.user, pk, Role.ENGINEER)
        sheet, table = (
            sheets.sheet_of(equipment, name),
            sheets.uploaded_table(request.FILES.get("file")),
        )
        rows, notices = sheets.load_sheet(equipment, sheet, table, request.user)
        return Response({"rows": rows, "notices": notices})


_one = [
    path("", EquipmentDetail.as_view()),
    path("inputs/", InputList.as_view()),
    path("history/", InputHistory.as_view()),
    path("journal/", Journal.as_view()),
    path("sheets/<slug:name>/", Sheet.as_view()),
    *(route for kind in KINDS.values() for route in kind.routes),
]
urlpatterns = [
    path("equipment/", EquipmentList.as_view()),
    path("equipment/<int:pk>/", include(_one)),
]
