"""People: the caller, and those whom an administrator manages."""

from typing import Any

from django.conf import settings
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import people
from accounts.access import require_role, stations_for
from accounts.api.fields import RoleField, SiteTime, read_body
from accounts.languages import choose_language
from accounts.models import Device, Person
from accounts.parsing import BoundedJSONParser
from accounts.roles import Role
from accounts.staff_list import import_people
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page
from runtime.tables import SMALL


class _Places(serializers.ListField):
    child = serializers.CharField(max_length=64)

    def get_attribute(self, instance: Person) -> list[str]:
        return people.places_of(instance)[str(self.field_name)]


class DeviceSerializer(serializers.Serializer[Device]):
    name = serializers.CharField()
    logged_in = SiteTime(source="token.created")
    expires = SiteTime(source="token.expires", allow_null=True)


class PersonSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    designation = serializers.CharField(max_length=100, required=False, allow_blank=True)
    mobile = serializers.CharField(max_length=40, required=False, allow_blank=True)
    email = serializers.CharField(max_length=254, required=False, allow_blank=True)
    language = serializers.ChoiceField(settings.LANGUAGES, required=False, allow_blank=True)
    username = serializers.CharField(max_length=150, required=False)
    password = serializers.CharField(
        max_length=200, required=False, write_only=True, trim_whitespace=False
    )
    role = RoleField(required=False)
    everywhere = serializers.BooleanField(required=False, help_text="Of all stations.")
    stations = _Places(max_length=1000, required=False)
    sections = _Places(max_length=1000, required=False)
    divisions = _Places(max_length=1000, required=False)
    is_active = serializers.BooleanField(required=False)
    device = DeviceSerializer(read_only=True, allow_null=True)


class MeSerializer(serializers.Serializer[Person]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    mobile = serializers.CharField()
    language = serializers.CharField(help_text="Of messages. Empty until one is chosen.")
    role = RoleField(source="acting_role")
    stations = serializers.SerializerMethodField()

    def get_stations(self, person: Person) -> list[str]:
        return list(stations_for(person).values_list("code", flat=True))


class MyLanguageSerializer(serializers.Serializer[None]):
    language = serializers.ChoiceField(settings.LANGUAGES)


class PeopleQuery(PageQuery):
    search = serializers.CharField(max_length=200, default="", allow_blank=True)


class StaffListSerializer(serializers.Serializer[None]):
    file = serializers.FileField()


class StaffImportedSerializer(serializers.Serializer[object]):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    notices = serializers.ListField(child=serializers.CharField())


def _managed(request: Request, pk: int) -> Person:
    return get_object_or_404(people.people_for(request.user), pk=pk)


class Me(APIView):
    @extend_schema(responses=MeSerializer)
    def get(self, request: Request) -> Response:
        """Who the caller is, with the role and stations that these credentials give."""
        return Response(MeSerializer(require_role(request.user)).data)

    @extend_schema(request=MyLanguageSerializer, responses=MeSerializer)
    def patch(self, request: Request) -> Response:
        """Choose the language of the caller's pages, and of the messages sent to them."""
        language = read_body(request, MyLanguageSerializer)["language"]
        choose_language(require_role(request.user), language)
        return self.get(request)


class People(APIView):
    parser_classes = [BoundedJSONParser]  # a form would read a missing boolean as false

    @extend_schema("people_list", parameters=[PeopleQuery], responses=page_of(PersonSerializer))
    def get(self, request: Request) -> Response:
        """The people whom this administrator manages."""
        managed, query = people.people_for(request.user), read_query(request, PeopleQuery)
        page, following = take_page(people.matching(managed, query["search"]), query, "id")
        return page_response(request, [PersonSerializer(one).data for one in page], following)

    @extend_schema(request=PersonSerializer, responses={201: PersonSerializer})
    def post(self, request: Request) -> Response:
        """Add a person: a maintainer, unless `role` says otherwise."""
        by = require_role(request.user, Role.ADMINISTRATOR)
        changes = read_body(request, PersonSerializer)
        person = people.save_person(Person(role=Role.MAINTAINER), changes, by)
        return Response(PersonSerializer(person).data, status=201)


class OnePerson(APIView):
    parser_classes = [BoundedJSONParser]

    @extend_schema(responses=PersonSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(PersonSerializer(_managed(request, id)).data)

    @extend_schema(request=PersonSerializer, responses=PersonSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Change a person. Nobody is deleted: set `is_active` to false."""
        person, changes = _managed(request, id), read_body(request, PersonSerializer, partial=True)
        people.save_person(person, changes, require_role(request.user))
        return Response(PersonSerializer(Person.objects.get(pk=id)).data)


class PersonsDevice(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Log a person's device out, as when it is lost."""
        people.log_device_out(_managed(request, id), require_role(request.user))
        return Response(status=204)


class Import(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=StaffListSerializer, responses=StaffImportedSerializer)
    def post(self, request: Request) -> Response:
        """Add or change the people in a spreadsheet: all of them, or none if a row is wrong."""
        by = require_role(request.user, Role.ADMINISTRATOR)
        file = read_body(request, StaffListSerializer)["file"]
        done = import_people(file.read(SMALL.size + 1), file.name, by)
        return Response(StaffImportedSerializer(done).data)
