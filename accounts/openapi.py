"""What the OpenAPI schema says of every route: how to log in, and how it may refuse."""

from typing import Any

from drf_spectacular.authentication import BasicScheme
from drf_spectacular.openapi import AutoSchema

_REFUSALS = {
    "400": "The request is wrong. The keys name the fields at fault, or `detail` says why.",
    "401": "The credentials are missing or wrong.",
    "403": "The caller's role or token does not allow this.",
    "404": "There is no such thing at the caller's stations.",
    "429": "Too many requests: wait for `Retry-After` seconds.",
}
_REFUSAL = {"type": "object", "properties": {"detail": {}}, "additionalProperties": True}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is not None:
            for status, description in _REFUSALS.items():
                content = {"application/json": {"schema": _REFUSAL}}
                operation["responses"].setdefault(
                    status, {"description": description, "content": content}
                )
        return operation


class _OurBasicScheme(BasicScheme):  # type: ignore[no-untyped-call]
    target_class = "accounts.authentication.BasicAuthentication"
