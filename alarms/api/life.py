"""Acknowledging, remarks, verdicts and shelving."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from alarms import life
from alarms.access import access_alarm
from alarms.api.bodies import read_body
from alarms.api.listing import AlarmSerializer
from alarms.models import Alarm, Remark
from alarms.public import describe, zone_of
from alarms.words import text_of
from runtime import clock
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page


class AlarmIdsSerializer(serializers.Serializer[None]):
    ids = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**62), max_length=life.MAX_AT_ONCE
    )


class RemarkSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField(read_only=True)
    author = serializers.CharField(read_only=True)
    time = serializers.DateTimeField(read_only=True)
    text = serializers.CharField(max_length=life.MAX_REMARK)


class JudgementSerializer(serializers.Serializer[None]):
    verdict = serializers.ChoiceField(
        Alarm.Verdict.values, required=False, allow_blank=True, help_text="Blank removes it."
    )
    cause = serializers.CharField(max_length=200, required=False, allow_blank=True)
    authority = serializers.CharField(
        max_length=100, required=False, allow_blank=True, help_text="Needed with `authorised`."
    )


class AssessmentSerializer(JudgementSerializer):
    was = JudgementSerializer(
        required=False, help_text="What you last saw. Somebody's newer word is then not replaced."
    )


class ShelfSerializer(serializers.Serializer[None]):
    minutes = serializers.IntegerField(min_value=1, max_value=life.MAX_SHELVED_MINUTES)
    reason = serializers.CharField(max_length=200)


class AcknowledgeMany(APIView):
    @extend_schema(
        operation_id="alarms_acknowledge_many",
        request=AlarmIdsSerializer,
        responses=AlarmIdsSerializer,
    )
    def post(self, request: Request) -> Response:
        """Acknowledge alarms and their consequences. Gives those that were not already."""
        done = life.acknowledge(request.user, read_body(request, AlarmIdsSerializer)["ids"])
        return Response({"ids": [alarm.pk for alarm in done]})


class Acknowledge(APIView):
    @extend_schema(request=None, responses=AlarmSerializer)
    def post(self, request: Request, pk: int) -> Response:
        life.acknowledge(request.user, [access_alarm(request.user, pk).pk])
        return Response(describe(access_alarm(request.user, pk)))


class Remarks(APIView):
    @extend_schema(
        operation_id="alarms_remarks_list",
        parameters=[PageQuery],
        responses=page_of(RemarkSerializer),
    )
    def get(self, request: Request, pk: int) -> Response:
        """Oldest first."""
        alarm, query = access_alarm(request.user, pk), read_query(request, PageQuery)
        remarks, following = take_page(alarm.remarks.all(), query, "time")
        return page_response(request, [_describe(remark) for remark in remarks], following)

    @extend_schema(request=RemarkSerializer, responses={201: RemarkSerializer})
    def post(self, request: Request, pk: int) -> Response:
        remark = life.add_remark(request.user, pk, read_body(request, RemarkSerializer)["text"])
        return Response(_describe(remark), status=201)


class Assess(APIView):
    @extend_schema(request=AssessmentSerializer, responses=AlarmSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Say whether the alarm was true, and what caused it."""
        alarm = life.assess(request.user, pk, **read_body(request, AssessmentSerializer))
        return Response(describe(alarm))


class Shelve(APIView):
    @extend_schema(request=ShelfSerializer, responses=AlarmSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Keep this fault quiet for a time, however often it comes again."""
        alarm = life.shelve(request.user, pk, **read_body(request, ShelfSerializer))
        return Response(describe(alarm))

    @extend_schema(responses={200: AlarmSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        return Response(describe(life.unshelve(request.user, pk)))


def _describe(remark: Remark) -> dict[str, Any]:
    time = clock.to_iso(remark.time, zone_of(remark.alarm))
    return {"id": remark.pk, "author": remark.author_name, "time": time, "text": text_of(remark)}
