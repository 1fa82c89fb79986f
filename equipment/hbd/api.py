"""`/api/v1/equipment/ID/commands/`"""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.roles import Role
from equipment.access import access_equipment
from equipment.hbd.commands import describe_command, give_command
from equipment.hbd.models import SignCommand
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page


class SignCommandSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField(read_only=True)
    target = serializers.ChoiceField(SignCommand.Target.values)
    action = serializers.ChoiceField(SignCommand.Action.values)
    state = serializers.CharField(read_only=True, help_text="queued, sent, done or failed.")
    failure = serializers.CharField(read_only=True, allow_null=True)
    asked_by = serializers.CharField(read_only=True, allow_null=True)
    asked_at = serializers.DateTimeField(read_only=True)


class CommandList(APIView):
    @extend_schema(parameters=[PageQuery], responses=page_of(SignCommandSerializer))
    def get(self, request: Request, pk: int) -> Response:
        """The commands given to a hot box indicator, newest first."""
        equipment = access_equipment(request.user, pk, kind="hbd")
        found = equipment.commands.select_related("asked_by")
        page, following = take_page(
            found, read_query(request, PageQuery), "asked_at", descending=True
        )
        return page_response(
            request, [describe_command(equipment, each) for each in page], following
        )

    @extend_schema(request=SignCommandSerializer, responses={202: SignCommandSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Command a sign or the sounder. Needs the role of operator."""
        equipment = access_equipment(request.user, pk, Role.OPERATOR, "hbd")
        given = SignCommandSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        command = give_command(equipment, by=request.user, **given.validated_data)
        return Response(describe_command(equipment, command), status=202)
