"""Making, listing and revoking API tokens."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import require_role
from accounts.api.fields import RoleField, SiteTime, read_body
from accounts.devices import refuse_device_session
from accounts.models import Token
from accounts.parsing import BoundedJSONParser
from accounts.people import tokens_for
from accounts.tokens import MOST_DAYS, grant_token, revoke_token
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page


class TokenSerializer(serializers.Serializer[Token]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    owner = serializers.CharField(source="person")
    prefix = serializers.CharField(help_text="The token's first characters.")
    role = RoleField()
    read_only = serializers.BooleanField()  # type: ignore[assignment]
    stations = serializers.ListField(child=serializers.CharField(), source="station_codes")
    created = SiteTime()
    expires = SiteTime(allow_null=True)
    last_used = SiteTime(allow_null=True)


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="Shown only this once.")


class TokenScopeSerializer(serializers.Serializer[None]):
    name = serializers.CharField(max_length=100)
    role = RoleField(required=False, help_text="Viewer, unless given. At most the caller's own.")
    read_only = serializers.BooleanField(default=True)  # type: ignore[assignment]
    stations = serializers.ListField(
        child=serializers.CharField(max_length=16), max_length=1000, required=False
    )
    days = serializers.IntegerField(min_value=1, max_value=MOST_DAYS, required=False)


class Tokens(APIView):
    parser_classes = [BoundedJSONParser]

    @extend_schema(parameters=[PageQuery], responses=page_of(TokenSerializer))
    def get(self, request: Request) -> Response:
        """The caller's live tokens; for an administrator, those of their people too."""
        page, following = take_page(tokens_for(request.user), read_query(request, PageQuery), "id")
        return page_response(request, [TokenSerializer(token).data for token in page], following)

    @extend_schema(request=TokenScopeSerializer, responses={201: NewTokenSerializer})
    def post(self, request: Request) -> Response:
        """Make a token. This needs a password or a session: a token cannot make another."""
        refuse_device_session(request)
        token, secret = grant_token(request.user, **read_body(request, TokenScopeSerializer))
        return Response({**TokenSerializer(token).data, "token": secret}, status=201)


class OneToken(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Revoke a token, and close its sockets."""
        token = get_object_or_404(tokens_for(request.user), pk=id)
        revoke_token(token, require_role(request.user))
        return Response(status=204)
