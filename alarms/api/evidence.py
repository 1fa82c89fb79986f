"""Why an alarm was raised."""

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from alarms.access import access_alarm
from alarms.diagram import timing_diagram
from alarms.evidence import evidence_for, rule_text


class TraceChangeSerializer(serializers.Serializer[None]):
    time = serializers.DateTimeField()
    value = serializers.JSONField(allow_null=True, help_text="True is up; null is unknown.")


class TraceSerializer(serializers.Serializer[None]):
    input = serializers.CharField()
    role = serializers.CharField(allow_blank=True)
    changes = TraceChangeSerializer(many=True, help_text="The first is the state at `since`.")


class EvidenceSerializer(serializers.Serializer[None]):
    since = serializers.DateTimeField()
    until = serializers.DateTimeField()
    traces = TraceSerializer(many=True)
    rule = serializers.CharField(allow_null=True, help_text="The text of the rule that raised it.")


class Evidence(APIView):
    @extend_schema(responses=EvidenceSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The changes of the alarm's inputs, from 30 s before it began."""
        alarm = access_alarm(request.user, pk)
        return Response({**evidence_for(alarm).describe(), "rule": rule_text(alarm)})


class TimingDiagram(APIView):
    @extend_schema(
        operation_id="alarms_evidence_svg", responses={(200, "image/svg+xml"): OpenApiTypes.STR}
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        diagram = timing_diagram(evidence_for(access_alarm(request.user, pk)))
        return HttpResponse(diagram, content_type="image/svg+xml; charset=utf-8")

    def perform_content_negotiation(
        self, request: Request, force: bool = False
    ) -> tuple[BaseRenderer, str]:
        """A client that asks for SVG still gets its refusals in JSON."""
        return super().perform_content_negotiation(request, force=True)
