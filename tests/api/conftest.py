"""A station with one of everything that a route can name."""

import io
import itertools
import re
import socket

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from PIL import Image

from accounts.tokens import issue_token
from alarms import disconnections
from alarms.models import RuleVersion
from equipment.hump.models import Work
from imports import batches, drafts, uploads
from links.models import Capture, Link
from links.s99.models import LoggerCommand, OutputRule
from mobile import actions
from notify import calling
from notify.models import Webhook
from reports.models import Order, Printout
from runtime import clock
from stations.loading import load_station
from stations.station_file import StationFile
from tests.spine.feeding import Bench, case_readings

HUSH = "hushword"
"""Is in whatever people have written at the station."""


class Railway:
    def __init__(self, named):
        self.named = named

    def paths(self, route):
        """The route, with each `<place>` or `{place}` filled with something that is there."""
        parts = re.split(r"[<{][^>}]+[>}]", route)
        choices = [self.values_after(before, route) for before in parts[:-1]]
        for values in itertools.product(*choices):
            yield "".join(
                f"{part}{value}" for part, value in zip(parts, (*values, ""), strict=True)
            )

    def values_after(self, before, route):
        word = before.strip("/").rpartition("/")[2]
        assert word in self.named, f"{route}: add something to `railway` for {word!r} to name"
        return self.named[word]


@pytest.fixture
def railway(db, monkeypatch, administrator, maintainer, api_for):
    monkeypatch.setattr(transaction, "on_commit", lambda action, **_: action())
    bench = Bench(monkeypatch)
    station = bench.station
    load_station(StationFile.parse("{format: 1, code: FAR, name: Far Away}"))
    readings = case_readings("point-failure-confirmed", bench.plan, bench.now)
    bench.now = readings[-1].time
    bench.send(bench.telegrams(readings))
    maintainer.name = HUSH
    maintainer.save()
    calling.answer_notices()

    alarm, logger, now = station.alarms.get(confirmed=True), station.sources.get(), clock.now()
    jpeg = io.BytesIO()
    Image.new("RGB", (4, 4)).save(jpeg, "JPEG")
    actions.add_photo(maintainer, alarm, jpeg.getvalue(), HUSH)
    s99, *others = (
        Link.objects.create(
            name=f"{HUSH}-{protocol}",
            protocol=protocol,
            network=logger.network,
            url=f"tcp-listen://127.0.0.1:{port}",
            station=None if protocol == "s99" else station,
            enabled=False,
        )
        for port, protocol in enumerate(["s99", "hump", "dam", "hbd", "dpcs"], 20001)
    )
    command = LoggerCommand.objects.create(
        network=logger.network, logger=logger, kind="read_time", ports=1, requested_by=HUSH,
        requested_at=now, changed_at=now,
    )  # fmt: skip
    RuleVersion.objects.create(
        name=HUSH, station=station, number=1, holds_from=now, saved_at=now, saved_by=HUSH
    )
    log = SimpleUploadedFile(f"{HUSH}.csv", b"Date,Time,Field Function,Status\n")
    relays = SimpleUploadedFile("relays.csv", b"Channel,Name\n1,1TPR\n")
    table = SimpleUploadedFile("table.csv", b"Signal,Tracks\nS1,1T\n")
    head = {"code": "NEW", "name": HUSH}
    api_for(administrator).post("/api/v1/reports/daily/", {"station": "XKR", "format": "csv"})
    Order.objects.update(state="done")
    order = Order.objects.get()
    Printout.objects.create(order=order, content=HUSH.encode())
    work = Work.objects.create(
        station=station, place=1, item=1, begins=now, ends=now, work_code=HUSH
    )
    output_rule = OutputRule.objects.create(logger=logger, output=1, gear=HUSH, created_at=now)
    draft = drafts.begin_draft(administrator, head, relays, table, network="n", logger=1)
    batch = batches.create_stations(administrator, [])
    return Railway(
        {
            "": [0],
            "alarms": [alarm.pk],
            "batches": [batch.pk],
            "captures": [Capture.objects.create(link=s99, begins=now, ends=now).pk],
            "catalogues": ["states"],
            "commands": [command.pk],
            "disconnections": [disconnections.disconnect(maintainer, "XKR", "102", 30, HUSH).pk],
            "drafts": [draft.pk],
            "equipment": [link.equipment.pk for link in others],
            "gear": ["point"],
            "imports": [uploads.receive(administrator, log, "XKR").pk],
            "inputs": [0],
            "jobs": [order.pk],
            "language": ["en"],
            "links": [s99.pk, others[0].pk],
            "loggers": [logger.address],
            "network": [logger.network],
            "networks": [logger.network],
            "new": [draft.pk],
            "papers": [batch.pk],
            "people": [maintainer.pk],
            "photos": [actions.photos_of(alarm).get().pk],
            "reports": [order.pk, "exceptions", "events"],
            "rules": [output_rule.pk, HUSH],
            "sheets": ["plan", "bits"],
            "stations": ["XKR"],
            "tokens": [issue_token(maintainer, HUSH)[0].pk],
            "versions": [1],
            "webhooks": [Webhook.objects.create(name=HUSH, url="http://127.0.0.1:9/").pk],
            "works": [work.pk],
        }
    )


@pytest.fixture
def no_network(railway, monkeypatch):
    """Made-up requests carry made-up addresses. No route should look one up or connect to it."""

    def refuse(*args, **kwargs):
        raise AssertionError(f"a request tried to reach {args}")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket.socket, "connect", refuse)
