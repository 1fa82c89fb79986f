"""JSON bodies, within limits of size and depth, and holding only what a database can store."""

import io
import math
import re
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

LARGEST_BODY = 8 * 1024 * 1024
DEEPEST_NESTING = 32

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_TOO_DEEP = f"The body is nested more than {DEEPEST_NESTING} deep."


class BoundedJSONParser(JSONParser):
    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = stream.read(LARGEST_BODY + 1)
        if len(body) > LARGEST_BODY:
            raise ParseError(f"The body is over {LARGEST_BODY // 2**20} MB.")
        try:
            # JSON is UTF-8, whatever charset the request names.
            parsed = super().parse(io.BytesIO(body), media_type, {"encoding": "utf-8"})
        except RecursionError:
            raise ParseError(_TOO_DEEP) from None
        _check(parsed, DEEPEST_NESTING)
        return parsed


def _check(value: object, depth_left: int) -> None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise ParseError("The body holds a null character or half of a surrogate pair.")
    if isinstance(value, float) and not math.isfinite(value):
        raise ParseError("The body holds a number that is too large.")
    if isinstance(value, dict | list):
        if depth_left == 0:
            raise ParseError(_TOO_DEEP)
        for part in (*value, *value.values()) if isinstance(value, dict) else value:
            _check(part, depth_left - 1)
