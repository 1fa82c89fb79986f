"""JSON, compressed, for state that is stored often and read seldom."""

import json
import zlib
from typing import Any


def pack(data: object) -> bytes:
    return zlib.compress(json.dumps(data, separators=(",", ":")).encode(), 1)


def unpack(packed: bytes | memoryview) -> Any:
    return json.loads(zlib.decompress(packed))
