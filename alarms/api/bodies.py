from typing import Any

from rest_framework import serializers
from rest_framework.request import Request


def read_body(request: Request, shape: type[serializers.Serializer[None]]) -> dict[str, Any]:
    body = shape(data=request.data)
    body.is_valid(raise_exception=True)
    return dict(body.validated_data)
