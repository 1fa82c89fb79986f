"""`/api/v1/commands/`"""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_role
from links.api.fields import Moment
from links.api.networks import LoggerQuery, chosen_loggers
from links.s99.commands import LEAST_ROLE, commands_for, prepare_command, queue_command
from links.s99.models import LoggerCommand
from runtime.paging import page_of, page_response, read_query, take_page


class CommandRequestSerializer(serializers.Serializer[None]):
    network = serializers.CharField(max_length=64)
    logger = serializers.IntegerField(
        min_value=0, max_value=254, allow_null=True, help_text="Null sends to every logger."
    )
    command = serializers.ChoiceField(LoggerCommand.Kind.choices)
    confirm = serializers.BooleanField(help_text="Must be true: this reaches field equipment.")
    ports = serializers.IntegerField(
        min_value=1, max_value=7, default=3, help_text="Bits: 1 is direction A, 2 is B, 4 port 3."
    )
    output = serializers.IntegerField(min_value=1, max_value=16, required=False)
    picked_up = serializers.BooleanField(required=False, allow_null=True)
    direction = serializers.ChoiceField(["A", "B", "both"], default="both")
    search = serializers.ChoiceField(["forward", "backward", "beginning"], required=False)
    time = serializers.CharField(
        max_length=40, required=False, help_text="The record to point at; by default the newest."
    )

    def validate_confirm(self, confirm: bool) -> bool:
        if not confirm:
            raise serializers.ValidationError("Nothing is sent unless this is true.")
        return confirm


class CommandSerializer(serializers.Serializer[LoggerCommand]):
    id = serializers.IntegerField()
    network = serializers.CharField()
    logger = serializers.IntegerField(source="logger.address", allow_null=True)
    station = serializers.CharField(source="logger.station", allow_null=True)
    command = serializers.CharField(source="kind")
    arguments = serializers.DictField()
    ports = serializers.IntegerField()
    requested_by = serializers.CharField()
    requested_at = Moment()
    state = serializers.CharField(help_text="`queued`, `sent`, `done` or `failed`.")
    changed_at = Moment()
    replies = serializers.DictField(help_text="What each logger answered, by its id.")
    error = serializers.CharField()


class CommandList(APIView):
    @extend_schema(
        operation_id="commands_list", parameters=[LoggerQuery], responses=page_of(CommandSerializer)
    )
    def get(self, request: Request) -> Response:
        """Commands to loggers, newest first."""
        query, found = read_query(request, LoggerQuery), commands_for(request.user)
        if "station" in query:
            found = found.filter(logger__in=chosen_loggers(request, query))
        if "network" in query:
            found = found.filter(network=query["network"].lower())
        page, following = take_page(found, query, "id", descending=True)
        return page_response(request, [CommandSerializer(each).data for each in page], following)

    @extend_schema(request=CommandRequestSerializer, responses={202: CommandSerializer})
    def post(self, request: Request) -> Response:
        """Queue a command. Read it again until it is `done` or `failed`."""
        person = require_role(request.user, LEAST_ROLE)
        form = CommandRequestSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given = form.validated_data
        command = prepare_command(person, given["network"].lower(), given["logger"], given)
        return Response(CommandSerializer(queue_command(command, person)).data, 202)


class CommandDetail(APIView):
    @extend_schema(responses=CommandSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(
            CommandSerializer(get_object_or_404(commands_for(request.user), pk=id)).data
        )
