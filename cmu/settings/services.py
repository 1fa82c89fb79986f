"""Where data lives and how processes talk: embedded by default, or PostgreSQL and Redis."""

import os
from hashlib import sha256
from typing import Any

import dj_database_url

from cmu.settings.base import DATA_DIR

_database: dict[str, Any] = {"NAME": str(DATA_DIR / "cmu.sqlite3")}
if _url := os.environ.get("DATABASE_URL"):
    _database = dict(dj_database_url.parse(_url))
if "postgresql" in _database.get("ENGINE", ""):
    _database["CONN_HEALTH_CHECKS"] = True
    _database["OPTIONS"] = {
        "connect_timeout": 3,
        # Given several hosts, use whichever is the primary: this is what follows a promotion.
        "target_session_attrs": "read-write",
        "tcp_user_timeout": 5000,
        "keepalives_idle": 3,
        "keepalives_interval": 1,
        # A station locked by a CMU that has vanished must come free for its twin.
        "options": "-c tcp_keepalives_idle=3 -c tcp_keepalives_interval=1"
        " -c tcp_keepalives_count=3 -c tcp_user_timeout=6000",
        **_database.get("OPTIONS", {}),
    }
else:
    _database["ENGINE"] = "runtime.sqlite"
    _database["OPTIONS"] = {
        "timeout": 30,
        "transaction_mode": "IMMEDIATE",
        # FULL, because an acknowledged telegram must outlive a power cut.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DATABASES = {"default": _database}

REDIS_URL = os.environ.get("REDIS_URL", "")
REDIS_PREFIX = f"cmu-{sha256(_database['NAME'].encode()).hexdigest()[:8]}"
"""Keeps apart installations that share a Redis server."""

_layer: dict[str, Any] = {"BACKEND": "channels.layers.InMemoryChannelLayer"}
if REDIS_URL:
    # The list-based Redis layer times out when idle and drops messages past its capacity.
    _layer = {
        "BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer",
        "CONFIG": {"hosts": [REDIS_URL], "prefix": REDIS_PREFIX},
    }
CHANNEL_LAYERS = {"default": _layer}
