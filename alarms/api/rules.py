"""`/api/v1/rules/`"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.timezone import get_default_timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, require_role
from accounts.errors import said
from accounts.roles import Role
from alarms.api.bodies import read_body
from alarms.api.rule_shapes import (
    CheckSerializer,
    DraftSerializer,
    RuleDetailSerializer,
    RuleSerializer,
    SavingSerializer,
    ScopeQuery,
    TrialRequestSerializer,
    TrialSerializer,
)
from alarms.authoring import (
    check_rule,
    displaced_by,
    retire_rule,
    save_rule,
    scope_to_read,
    scope_to_write,
)
from alarms.coverage import coverage_of
from alarms.language.syntax import RuleError
from alarms.rule_list import rule_with_versions, rules_of
from alarms.trial import try_rule
from runtime.paging import page_of, page_response, read_query, read_time


class RuleList(APIView):
    @extend_schema(
        operation_id="rules_list", parameters=[ScopeQuery], responses=page_of(RuleSerializer)
    )
    def get(self, request: Request) -> Response:
        """The rules in force, built-in and users', in one page."""
        station = scope_to_read(request.user, read_query(request, ScopeQuery).get("station"))
        return page_response(request, rules_of(station), None)

    @extend_schema(request=SavingSerializer, responses={201: RuleDetailSerializer})
    def post(self, request: Request) -> Response:
        """Save a new rule, or a new version of one. A built-in rule of that name is replaced."""
        body = read_body(request, SavingSerializer)
        station = scope_to_write(request.user, body.get("station"))
        since = read_time(body, "since", station.zone if station else get_default_timezone())
        with _refusing():
            version = save_rule(
                body["source"], station, by=request.user, note=body.get("note", ""), since=since,
                replaces=body.get("replaces"),
            )  # fmt: skip
        return Response(rule_with_versions(version.name, station), status=201)


class RuleDetail(APIView):
    @extend_schema(parameters=[ScopeQuery], responses=RuleDetailSerializer)
    def get(self, request: Request, name: str) -> Response:
        """A rule and its versions, newest first."""
        station = scope_to_read(request.user, read_query(request, ScopeQuery).get("station"))
        return Response(rule_with_versions(name, station))

    @extend_schema(parameters=[ScopeQuery], responses={200: RuleDetailSerializer})
    def delete(self, request: Request, name: str) -> Response:
        """Retire a user's rule. Its versions and alarms are kept."""
        station = scope_to_write(request.user, read_query(request, ScopeQuery).get("station"))
        retire_rule(name, station, by=request.user)
        return Response(rule_with_versions(name, station))


class Check(APIView):
    @extend_schema(operation_id="rules_check", request=DraftSerializer, responses=CheckSerializer)
    def post(self, request: Request) -> Response:
        """What is wrong with a rule's text, or else the gear that it would watch."""
        body = read_body(request, DraftSerializer)
        station = scope_to_read(request.user, body.get("station"))
        require_role(request.user, Role.ENGINEER)
        try:
            rule, wiring = check_rule(body["source"], station)
        except RuleError as error:
            problem = {**error.place._asdict(), "message": said(error.reason)}
            return Response({"error": problem, "name": None, "coverage": None, "displaces": None})
        coverage = wiring and coverage_of(rule, wiring)
        displaces = displaced_by(rule.name, station)
        return Response(
            {"error": None, "name": rule.name, "coverage": coverage, "displaces": displaces}
        )


class Try(APIView):
    @extend_schema(
        operation_id="rules_try", request=TrialRequestSerializer, responses=TrialSerializer
    )
    def post(self, request: Request) -> Response:
        """What a rule would have raised, against today's rule of that name. Nothing is stored."""
        body = read_body(request, TrialRequestSerializer)
        station = access_station(request.user, body["station"].upper(), Role.ENGINEER)
        since, until = (read_time(body, end, station.zone) for end in ("since", "until"))
        with _refusing():
            return Response(try_rule(body["source"], station, since, until).describe())


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except RuleError as error:
        raise serializers.ValidationError({"source": [str(error)]}) from None
