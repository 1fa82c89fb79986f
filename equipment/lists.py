"""The queries that the equipment's REST lists share."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from rest_framework import serializers

from runtime.paging import PageQuery, cursor, page_size, read_time

_M = TypeVar("_M", bound=Model)
_T = TypeVar("_T")


class SearchQuery(PageQuery):
    search = serializers.CharField(default="", allow_blank=True, help_text="Part of a name.")


class SpanQuery(PageQuery):
    since = serializers.CharField(required=False, help_text="ISO 8601, inclusive.")
    until = serializers.CharField(required=False, help_text="ISO 8601, inclusive.")


def within(found: QuerySet[_M], key: str, query: dict[str, Any], zone: tzinfo) -> QuerySet[_M]:
    for name, lookup in (("since", "gte"), ("until", "lte")):
        if (time := read_time(query, name, zone)) is not None:
            found = found.filter(**{f"{key}__{lookup}": time})
    return found


def take_slice(
    found: Sequence[_T], query: dict[str, Any]
) -> tuple[Sequence[_T], tuple[int, int] | None]:
    """As `take_page`, for a list in memory."""
    start = max(0, (cursor(query) or (0, 0))[0])
    end = start + page_size(query)
    return found[start:end], (end, 0) if end < len(found) else None
