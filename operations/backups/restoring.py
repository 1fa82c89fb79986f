"""Restoring a backup into an empty database of either kind."""

import json
import os
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from django.apps import apps as current_apps
from django.apps.registry import Apps
from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Field, IntegerField, Model

from operations import conf
from operations.backups import format as backup_format
from operations.backups.format import SECRET_KEY, BackupError
from operations.files import drafted
from runtime import clock
from stations.partitions import make_partitions

_PRECIOUS = ("stations_station", "stations_event", "accounts_person", "links_link", "links_parcel")
_PARTITIONED_PAST = 3 * 366 * clock.DAY


def restore(path: Path) -> dict[str, Any]:
    """All of it or none. Returns the manifest."""
    with backup_format.opened(path) as (backup, manifest):
        targets = _migrations(manifest)
        key = backup.read(SECRET_KEY).decode()
        if os.environ.get("CMU_SECRET_KEY", key) != key:
            raise BackupError(f"CMU_SECRET_KEY must be unset, or be the {SECRET_KEY} in the backup")
        _clear_empty_database()
        state = MigrationExecutor(connection).migrate(targets)
        with transaction.atomic():
            _load_tables(backup, manifest, state.apps)
            _write_files(backup, manifest)
    call_command("migrate", verbosity=0)
    return manifest


def _migrations(manifest: dict[str, Any]) -> list[tuple[str, str]]:
    graph = MigrationExecutor(connection).loader.graph
    made_by = {(app, name) for app, name in manifest["migrations"]}
    if unknown := made_by - graph.nodes.keys():
        raise BackupError(f"it is from a later release ({'.'.join(min(unknown))}); upgrade first")
    return [
        key
        for key in sorted(made_by)
        if not made_by & {c.key for c in graph.node_map[key].children}
    ]


def _clear_empty_database() -> None:
    """A database that has only been migrated may be past the backup's state, so begin again."""
    existing = set(connection.introspection.table_names())
    ours = {model._meta.db_table for model in backup_format.tables(current_apps)}
    with connection.cursor() as cursor:
        for table in existing.intersection(_PRECIOUS):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise BackupError("the database is in use; restore into an empty one")
    with connection.schema_editor() as editor:
        for table in existing & (ours | {"django_migrations"}):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})


def _load_tables(backup: zipfile.ZipFile, manifest: dict[str, Any], apps: Apps) -> None:
    models = backup_format.tables(apps)
    if manifest["rows"]["stations_event"]:
        taken_at = clock.from_iso(manifest["taken_at"])
        make_partitions(taken_at - _PARTITIONED_PAST, taken_at)
    for model in models:
        if (member := backup_format.member_of(model)) not in manifest["sha256"]:
            raise BackupError(f"{member} is missing")
        with backup.open(member) as lines:
            by_column = {field.column: field for field in backup_format.columns(model)}
            fields = [by_column[column] for column in json.loads(next(lines))]
            _insert(model, fields, (json.loads(line) for line in lines))
        if model._base_manager.count() != manifest["rows"][model._meta.db_table]:
            raise BackupError(f"{member} does not hold the rows that the manifest says")
    with connection.cursor() as cursor:
        for sql in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(sql)


def _insert(
    model: type[Model], fields: Sequence["Field[Any, Any]"], batches: Iterator[list[list[Any]]]
) -> None:
    quote = connection.ops.quote_name
    table = f"{quote(model._meta.db_table)} ({', '.join(quote(str(f.column)) for f in fields)})"
    plain = [isinstance(getattr(f, "target_field", f), IntegerField) for f in fields]
    converted = [(at, field) for at, field in enumerate(fields) if not plain[at]]
    with connection.cursor() as cursor:
        for rows in batches:
            for row in rows:
                for at, field in converted:
                    row[at] = field.get_db_prep_save(field.to_python(row[at]), connection)
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
            else:
                cursor.executemany(
                    f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(fields))})", rows
                )


def _write_files(backup: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    places = {SECRET_KEY: settings.DATA_DIR / SECRET_KEY} | {
        name: conf.archive_dir() / Path(name).name
        for name in manifest["sha256"]
        if name.startswith("archive/")
    }
    for name, path in places.items():
        with drafted(path) as draft:
            draft.write_bytes(backup.read(name))
