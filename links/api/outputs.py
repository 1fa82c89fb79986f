"""Rules that drive a logger's outputs from alarms."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_role
from links.s99.commands import access_logger
from links.s99.models import OutputRule
from links.s99.outputs import add_output_rule, remove_output_rule
from links.setup import SET_UP_ROLE
from runtime.paging import page_of, page_response


class OutputRuleSerializer(serializers.ModelSerializer[OutputRule]):
    class Meta:
        model = OutputRule
        fields = ["id", "output", "rule", "gear", "until", "confirmed_only"]


class OutputRuleList(APIView):
    @extend_schema(operation_id="output_rules_list", responses=page_of(OutputRuleSerializer))
    def get(self, request: Request, name: str, id: int) -> Response:
        rules = access_logger(request.user, name.lower(), id).output_rules.all()
        return page_response(request, [OutputRuleSerializer(each).data for each in rules], None)

    @extend_schema(request=OutputRuleSerializer, responses={201: OutputRuleSerializer})
    def post(self, request: Request, name: str, id: int) -> Response:
        """Hold an output up during matching alarms. An empty rule or gear means any."""
        logger = access_logger(request.user, name.lower(), id)
        require_role(request.user, SET_UP_ROLE)
        given = OutputRuleSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        rule = OutputRule(logger=logger, **given.validated_data)
        add_output_rule(rule, request.user)
        return Response(OutputRuleSerializer(rule).data, 201)


class OutputRuleDetail(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, name: str, id: int, rule: int) -> Response:
        """An output that the rule was holding up is dropped."""
        logger = access_logger(request.user, name.lower(), id)
        require_role(request.user, SET_UP_ROLE)
        remove_output_rule(get_object_or_404(logger.output_rules, pk=rule), request.user)
        return Response(status=204)
