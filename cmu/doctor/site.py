"""Checks of the database, and of what has been set up in it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import Error, NotSupportedError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Max

from accounts.models import Person
from accounts.roles import Role
from alarms.models import Alarm
from cmu.doctor.note import Note
from links.hearing import GATEWAY_GONE_AFTER
from links.models import Gateway, Link
from links.status import LinkStatus, link_statuses
from notify.sms.sending import can_send_sms
from operations import conf
from runtime import clock
from stations.models import Station

_MOST_ALARMS = 20


def site_notes() -> Iterator[Note]:
    try:
        yield (database := _database())
        if database.level == "ok":
            for check in (_running, _people, _railway, _backups, _own_alarms):
                yield from check()
    except Error as error:
        remedy = (
            "Upgrade the database server."
            if isinstance(error, NotSupportedError)
            else "Check that the server runs, and DATABASE_URL. For PgBouncer set CMU_PGBOUNCER=1."
            if connection.vendor == "postgresql"
            else "If the file is damaged, move it away and run `cmu restore` on the newest backup."
        )
        yield Note("fault", "Database", str(error).splitlines()[0], remedy)


def _database() -> Note:
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite" and not Path(name).exists():
        remedy = "Run `cmu migrate` to make one, or set CMU_DATA_DIR to the folder that has it."
        return Note("fault", "Database", f"There is none at {name}", remedy)
    executor = MigrationExecutor(connection)
    graph, applied = executor.loader.graph, executor.loader.applied_migrations
    if executor.migration_plan(graph.leaf_nodes()):
        remedy = "Stop the CMU, and run `cmu migrate`."
        return Note("fault", "Database", f"{name} is not up to date", remedy)
    if any(app in settings.CMU_APPS for app, _ in applied.keys() - graph.nodes.keys()):
        return Note("fault", "Database", f"{name} is of a later release", "Install that release.")
    version = ".".join(map(str, connection.get_database_version()))
    return Note("ok", "Database", f"{name}, on {connection.display_name} {version}")


def _running() -> Iterator[Note]:
    seen = Gateway.objects.aggregate(at=Max("seen_at"))["at"] or 0
    if seen > clock.now() + clock.MINUTE:
        text = f"This computer's clock is behind the CMU's last run, at {clock.to_iso(seen)}"
        yield Note("fault", "Clock", text, "Set the date and time. Check the clock's battery.")
    elif seen > clock.now() - GATEWAY_GONE_AFTER:
        yield Note("ok", "Service", "The CMU is running")
    else:
        remedy = "Start the service, or `cmu serve`. If it does run, it uses another database."
        yield Note("warning", "Service", "No CMU is running on this database", remedy)


def _people() -> Iterator[Note]:
    active = Person.objects.filter(is_active=True)
    administrators = active.filter(role=Role.ADMINISTRATOR)
    if any(each.has_usable_password() or each.mobile for each in administrators):
        yield Note("ok", "People", f"{active.count()} active")
    else:
        yield Note(
            "fault", "People", "There is no administrator", "Run `cmu add_administrator NAME`."
        )
    if not active.exclude(mobile="").exists():
        yield Note("warning", "Phones", "Nobody has a mobile number", "Add them under People.")
    elif not can_send_sms():
        yield Note(
            "warning", "Phones", "No SMS can be sent from here", "See Set up, Notification, SMS."
        )


def _railway() -> Iterator[Note]:
    if stations := Station.objects.count():
        yield Note("ok", "Stations", f"{stations} loaded")
    else:
        yield Note("warning", "Stations", "There is none", "Add one under Set up, Stations.")
    links = link_statuses(Link.objects.filter(enabled=True).prefetch_related("health"))
    if not links:
        yield Note("warning", "Links", "There is none", "Add one under Field, Network.")
    yield from map(_link, links)


def _link(status: LinkStatus) -> Note:
    subject, url = f"Link {status.link.name}", status.link.url
    if status.state == "open":
        return Note("ok", subject, f"{url} is open")
    if not status.fault.startswith("cannot"):
        remedy = "Check that the CMU runs, and the equipment's cable and address."
        return Note("warning", subject, f"{url} is not connected", remedy)
    if url.startswith("serial:"):
        remedy = f"Close any other program that has the port. Serial ports here: {_serial_ports()}."
    elif url.startswith("tcp-listen:"):
        remedy = "Stop the program that has the port, or give the link another."
    else:
        remedy = "Check the address, the cable and the equipment."
    return Note("fault", subject, f"{url} {status.fault}", remedy)


def _serial_ports() -> str:
    try:
        from serial.tools.list_ports import comports
    except (ImportError, AttributeError):  # It needs more of the system than Wine has.
        return "not known"
    return ", ".join(sorted(port.device for port in comports())) or "none"


def _backups() -> Iterator[Note]:
    folder, hours = conf.backup_dir(), 24
    with suppress(ImproperlyConfigured):  # which has a note of its own
        hours = conf.backup_hours() or hours
    times = [file.stat().st_mtime for file in folder.glob("[!.]*") if file.is_file()]
    age = (clock.now() - max(times, default=0) * clock.SECOND) / clock.HOUR
    if age > 2 * hours:
        text = f"There is none from the last {2 * hours} hours in {folder}"
        yield Note("warning", "Backups", text, "Run `cmu backup`, and see what it says.")
    elif folder.stat().st_dev == settings.DATA_DIR.stat().st_dev:
        text = "They are on the same disk as the data"
        yield Note("warning", "Backups", text, "Set CMU_BACKUP_DIR to a folder on another.")
    else:
        yield Note("ok", "Backups", f"The newest in {folder} is {age:.0f} hours old")


def _own_alarms() -> Iterator[Note]:
    standing = Alarm.objects.filter(station=None, category__in=("system", "network"), ends=None)
    for alarm in standing.order_by("begins")[:_MOST_ALARMS]:
        yield Note("fault", f"Alarm {alarm.rule}", alarm.text, "It ends by itself once mended.")
