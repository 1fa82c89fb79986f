"""A hump's routes under `/api/v1/equipment/ID/`."""

from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.roles import Role
from equipment.access import access_equipment
from equipment.hump.maintenance import describe_works
from equipment.hump.panel import Yard
from equipment.hump.reference import directory_of
from equipment.hump.works import LARGEST_NUMBER, add_work, remove_work, works_of
from equipment.lists import SearchQuery, SpanQuery, take_slice, within
from protocols.hump import catalogue
from runtime.paging import page_of, page_response, read_query, read_time, take_page


class ObjectQuery(SearchQuery):
    type = serializers.IntegerField(required=False, help_text="The code of a unified type.")


class HumpObjectSerializer(serializers.Serializer[None]):
    place = serializers.IntegerField()
    id = serializers.IntegerField()
    name = serializers.CharField()
    type = serializers.DictField(help_text="`code`, `english` and `russian`.")
    state = serializers.DictField(allow_null=True)
    trouble = serializers.CharField(allow_null=True, help_text="failure or warning.")
    situations = serializers.ListField(child=serializers.DictField())
    parameters = serializers.ListField(child=serializers.DictField())


def _number(**more: object) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=LARGEST_NUMBER, **more)  # type: ignore[arg-type]


class NewWorkSerializer(serializers.Serializer[None]):
    place = _number()
    item = _number(help_text="The id of the instruction item.")
    begins = serializers.CharField(help_text="ISO 8601.")
    ends = serializers.CharField(help_text="ISO 8601.")
    object = _number(default=0, help_text="The hump's id of the gear; 0 for any.")
    asset = _number(default=0)
    gang = _number(default=0)
    work_code = serializers.CharField(max_length=255, default="", allow_blank=True)


class WorkSerializer(NewWorkSerializer):
    id = serializers.IntegerField()
    status = serializers.CharField(
        help_text="planned, overdue, done, late, unplanned or withdrawn."
    )
    item_name = serializers.CharField(allow_null=True)
    gear = serializers.CharField(allow_null=True)
    begins = serializers.CharField(allow_null=True)
    ends = serializers.CharField(allow_null=True)
    done_begins = serializers.DateTimeField(allow_null=True)
    done_ends = serializers.DateTimeField(allow_null=True)
    evidence = serializers.ListField(child=serializers.CharField())


class ObjectList(APIView):
    @extend_schema(parameters=[ObjectQuery], responses=page_of(HumpObjectSerializer))
    def get(self, request: Request, pk: int) -> Response:
        """A hump's objects, with their states, situations and parameters."""
        equipment = access_equipment(request.user, pk, kind="hump")
        query, directory = read_query(request, ObjectQuery), directory_of(equipment)
        if directory is None:
            return page_response(request, [], None)
        yard = Yard(equipment, directory)
        keys, following = take_slice(yard.find(query["search"], str(query.get("type", ""))), query)
        return page_response(request, [yard.describe(key) for key in keys], following)


class WorkList(APIView):
    @extend_schema(parameters=[SpanQuery], responses=page_of(WorkSerializer))
    def get(self, request: Request, pk: int) -> Response:
        """The maintenance of the hump's station, planned against done, newest first."""
        equipment = access_equipment(request.user, pk, kind="hump")
        query = read_query(request, SpanQuery)
        found = within(works_of(equipment), "begins", query, equipment.zone)
        works, following = take_page(found, query, "begins", descending=True)
        return page_response(request, describe_works(equipment, works), following)

    @extend_schema(request=NewWorkSerializer, responses={201: WorkSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Plan a job. Needs the role of engineer."""
        equipment = access_equipment(request.user, pk, Role.ENGINEER, "hump")
        given = NewWorkSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        fields = dict(given.validated_data)
        fields |= {name: read_time(fields, name, equipment.zone) for name in ("begins", "ends")}
        work = add_work(equipment, request.user, **fields)
        return Response(describe_works(equipment, [work])[0], status=201)


class WorkDetail(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int, work_id: int) -> Response:
        """Take a job that has not been done out of the plan. Needs the role of engineer."""
        equipment = access_equipment(request.user, pk, Role.ENGINEER, "hump")
        remove_work(get_object_or_404(works_of(equipment), pk=work_id), request.user)
        return Response(status=204)


class CatalogueRowSerializer(serializers.Serializer[None]):
    english = serializers.CharField()
    russian = serializers.CharField()


class Catalogue(APIView):
    @extend_schema(responses=page_of(CatalogueRowSerializer))
    def get(self, request: Request, pk: int, title: str) -> Response:
        """A unified catalogue: object_types, states, situations, parameters or works."""
        access_equipment(request.user, pk, kind="hump")
        if title not in catalogue.TITLES:
            raise Http404
        return page_response(request, catalogue.rows(title), None)
