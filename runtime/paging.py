"""Lists of the REST API: `{"results": [...], "next": URL or null}`, by cursor."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from drf_spectacular.utils import inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from runtime import clock

MAX_PAGE_SIZE = 1000

_M = TypeVar("_M", bound=Model)


class PageQuery(serializers.Serializer[None]):
    """The query of any list. Subclass it to add filters."""

    page_size = serializers.IntegerField(
        min_value=1, default=100, help_text="At most 1000 are given."
    )
    cursor = serializers.RegexField(
        r"^-?[0-9]{1,18}_[0-9]{1,18}$", required=False, help_text="As found in `next`."
    )


def read_query(request: Request, shape: type[serializers.Serializer[None]]) -> dict[str, Any]:
    query = shape(data=request.query_params.dict())
    query.is_valid(raise_exception=True)
    return dict(query.validated_data)


def page_size(query: dict[str, Any]) -> int:
    return min(int(query["page_size"]), MAX_PAGE_SIZE)


def cursor(query: dict[str, Any]) -> tuple[int, int] | None:
    key, _, tie = query.get("cursor", "").partition("_")
    return (int(key), int(tie)) if key else None


def take_page(
    found: QuerySet[_M], query: dict[str, Any], key: str, *, descending: bool = False
) -> tuple[list[_M], tuple[int, int] | None]:
    """One page in the order of the integer column `key`, and the cursor of the next."""
    sign, beyond = ("-", "lt") if descending else ("", "gt")
    if after := cursor(query):
        found = found.filter(**{f"{key}__{beyond}e": after[0]}).filter(
            Q(**{f"{key}__{beyond}": after[0]}) | Q(**{f"pk__{beyond}": after[1]})
        )
    size = page_size(query)
    page = list(found.order_by(sign + key, sign + "pk")[: size + 1])
    if len(page) <= size:
        return page, None
    return page[:size], (getattr(page[size - 1], key), page[size - 1].pk)


def page_response(
    request: Request, results: Sequence[object], following: tuple[int, int] | None
) -> Response:
    url = following and replace_query_param(
        request.build_absolute_uri(), "cursor", "{}_{}".format(*following)
    )
    return Response({"results": results, "next": url})


def page_of(row: type[serializers.Serializer[Any]]) -> serializers.Serializer[Any]:
    """For `extend_schema(responses=…)`."""
    name = row.__name__.removesuffix("Serializer")
    fields = {"results": row(many=True), "next": serializers.URLField(allow_null=True)}
    return inline_serializer(f"{name}Page", fields)


def read_time(query: dict[str, Any], name: str, zone: tzinfo) -> int | None:
    """An ISO 8601 time of the query; one with no offset is in `zone`."""
    try:
        return clock.from_iso(query[name], zone) if query.get(name) else None
    except ValueError as error:
        raise serializers.ValidationError({name: [str(error)]}) from None
