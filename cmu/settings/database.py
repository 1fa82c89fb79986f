"""`DATABASE_URL` as Django's settings. libpq reads it, as it may name several hosts."""

import os
from pathlib import Path
from typing import Any

_POSTGRESQL_DEFAULTS = {
    "connect_timeout": 2,
    # Of several hosts, use whichever is the primary: this is what follows a promotion.
    "target_session_attrs": "read-write",
    # Notice within seconds that the server has vanished ...
    "tcp_user_timeout": 5000,
    "keepalives_idle": 3,
    "keepalives_interval": 1,
    "keepalives_count": 3,
    # ... and have the server notice that we have, so that our stations come free for the twin.
    "options": "-c tcp_keepalives_idle=3 -c tcp_keepalives_interval=1 -c tcp_keepalives_count=3"
    " -c tcp_user_timeout=6000",
}


def database_from(url: str, data_dir: Path) -> dict[str, Any]:
    scheme, _, rest = url.partition("://")
    if scheme in ("postgres", "postgresql"):
        return _postgresql(url)
    if url and scheme != "sqlite":
        raise SystemExit("DATABASE_URL must begin with postgresql:// or sqlite:///")
    return {
        "ENGINE": "runtime.sqlite",
        "NAME": rest.removeprefix("/") or str(data_dir / "cmu.sqlite3"),
        "OPTIONS": {
            "timeout": 30,
            "transaction_mode": "IMMEDIATE",
            # FULL, because an acknowledged telegram must outlive a power cut.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }


def _postgresql(url: str) -> dict[str, Any]:
    from psycopg import ProgrammingError
    from psycopg.conninfo import conninfo_to_dict

    try:
        given = conninfo_to_dict(url)
    except ProgrammingError:  # its message may hold the password
        raise SystemExit("DATABASE_URL is not like postgresql://USER@HOST:PORT/NAME") from None
    if not given.get("dbname"):
        raise SystemExit("DATABASE_URL must end in the database's name")
    named = {key.upper(): given.pop(key, "") for key in ("user", "password", "host", "port")}
    defaults = dict(_POSTGRESQL_DEFAULTS)
    if pooled := os.environ.get("CMU_PGBOUNCER", "").lower() in ("1", "yes", "true"):
        del defaults["options"]  # It refuses them, and has keep-alive settings of its own.
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": given.pop("dbname"),
        **named,
        "CONN_HEALTH_CHECKS": True,
        "DISABLE_SERVER_SIDE_CURSORS": pooled,
        "OPTIONS": defaults | given,
    }
