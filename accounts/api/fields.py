"""What the serializers of several apps share."""

from typing import Any

from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from accounts.mobiles import normalise_mobile
from accounts.roles import ROLE_NAMES, Role
from runtime import clock


@extend_schema_field(OpenApiTypes.DATETIME)
class SiteTime(serializers.Field[int, str, str, Any]):
    """Milliseconds, shown in the CMU's own zone."""

    def to_representation(self, value: int) -> str:
        return clock.to_iso(value, timezone.get_default_timezone())


class RoleField(serializers.ChoiceField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(ROLE_NAMES, **kwargs)

    def to_internal_value(self, data: Any) -> Any:
        return Role.named(super().to_internal_value(data))

    def to_representation(self, value: Any) -> str:
        return Role(value).slug


class MobileField(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        try:
            return normalise_mobile(super().to_internal_value(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


def read_body(
    request: Request, shape: type[serializers.Serializer[Any]], *, partial: bool = False
) -> dict[str, Any]:
    body = shape(data=request.data, partial=partial)
    body.is_valid(raise_exception=True)
    return dict(body.validated_data)
