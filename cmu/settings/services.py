"""Where data lives and how processes talk: embedded by default, or PostgreSQL and Redis."""

import os
from hashlib import sha256
from typing import Any

from cmu.settings.base import DATA_DIR
from cmu.settings.database import database_from

_database = database_from(os.environ.get("DATABASE_URL", ""), DATA_DIR)
DATABASES = {"default": _database}

REDIS_URL = os.environ.get("REDIS_URL", "")
REDIS_PREFIX = f"cmu-{sha256(_database['NAME'].encode()).hexdigest()[:8]}"
"""Keeps apart installations that share a Redis server."""


def _layer(redis_url: str) -> dict[str, Any]:
    if not redis_url:
        return {"BACKEND": "channels.layers.InMemoryChannelLayer"}
    # The list-based Redis layer times out when idle and drops messages past its capacity.
    return {
        "BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer",
        "CONFIG": {"hosts": [redis_url], "prefix": REDIS_PREFIX},
    }


CHANNEL_LAYERS = {"default": _layer(REDIS_URL)}
if _twin := os.environ.get("CMU_TWIN_REDIS_URL"):
    CHANNEL_LAYERS["twin"] = _layer(_twin)  # so that its screens hear what this CMU ingests
