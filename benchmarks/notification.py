"""From an alarm's confirmation to its request reaching the provider, with 500 recipients.

The CMU's own workers run here, on a fresh SQLite database. The provider is another process on
loopback, which notes when each request arrives and answers after `--round-trip` milliseconds. FCM
goes through the real SDK, with a stub credential. Each round confirms one safety alarm, and the
clock starts before that transaction does. The first round opens connections and loads libraries,
and is shown apart. There is no TLS.

The baseline makes the same requests from the same number of threads with no database at all.
"""

import argparse
import asyncio
import multiprocessing
import os
import re
import statistics
import tempfile
import time
from base64 import urlsafe_b64encode
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import Any

import django
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

_ANSWER = b'HTTP/1.1 200 OK\r\nContent-Length: 12\r\n\r\n{"name":"1"}'
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


def _provide(report: Connection, recipients: int, round_trip: float) -> None:
    """Sends its port, and then the times of arrival of each full round."""
    arrivals: list[float] = []

    async def converse(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            while True:
                length = _LENGTH.search(await reader.readuntil(b"\r\n\r\n"))
                await reader.readexactly(int(length[1]) if length else 0)
                arrivals.append(time.time())
                if len(arrivals) == recipients:
                    report.send(arrivals.copy())
                    arrivals.clear()
                await asyncio.sleep(round_trip)
                writer.write(_ANSWER)
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()

    async def serve() -> None:
        server = await asyncio.start_server(converse, "127.0.0.1", 0, backlog=1024)
        report.send(server.sockets[0].getsockname()[1])
        await server.serve_forever()

    asyncio.run(serve())


def _set_up(folder: str, url: str) -> None:
    from firebase_admin import credentials, messaging
    from google.oauth2.credentials import Credentials

    class Stub(credentials.Base):
        project_id = "benchmark"

        def get_credential(self) -> Any:
            return Credentials(token="stub")  # type: ignore[no-untyped-call]

    credentials.Certificate = lambda path: Stub()
    messaging._MessagingService.FCM_URL = url + "/{0}"
    os.environ.update(
        DJANGO_SETTINGS_MODULE="cmu.settings", CMU_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="",
        CMU_FCM_CREDENTIALS="stub", CMU_PUSH_SERVICES=url,
        CMU_SMS_URL=url + "/?to={to}&text={text}",
    )  # fmt: skip
    django.setup()
    from django.core.management import call_command

    call_command("migrate", verbosity=0)


def _address(channel: str, url: str) -> dict[str, Any]:
    point = ec.generate_private_key(ec.SECP256R1()).public_key()
    raw = {"p256dh": point.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)}
    raw["auth"] = os.urandom(16)
    keys = {name: urlsafe_b64encode(value).decode() for name, value in raw.items()}
    return {"address": f"{url}/push", "keys": keys if channel == "webpush" else {"type": "fid"}}


def _staff_a_station(number: int, channel: str, url: str, recipients: int) -> Any:
    from django.db import transaction

    from accounts.devices import enrol_device
    from accounts.models import Person
    from accounts.roles import Role
    from notify.models import PushAddress
    from stations.loading import load_station
    from stations.station_file import StationFile

    station = load_station(StationFile.parse(f"{{format: 1, code: X{number}, name: {channel}}}"))
    with transaction.atomic():
        for index in range(recipients):
            mobile = f"+911{number}{index:08d}"
            person = Person.objects.create(username=mobile, mobile=mobile, role=Role.MAINTAINER)
            person.postings.create(level="station", name=station.code)
            if channel != "sms":
                device = enrol_device(person, "phone", "", stay=True)[0].device
                PushAddress.objects.create(device=device, channel=channel, **_address(channel, url))
    return station


def _measure(number: int, name: str, url: str, report: Connection, options: Any) -> str:
    from alarms.ledger import raise_alarm
    from notify.channels import channel_named
    from notify.channels.envelope import Envelope
    from notify.models import Delivery
    from runtime import clock

    def delays(start: Callable[[], object]) -> list[float]:
        began = time.time()
        start()
        if not report.poll(120):
            raise SystemExit(f"Not every {name} request arrived.")
        arrivals: list[float] = report.recv()
        while Delivery.objects.filter(due__isnull=False).exists():
            time.sleep(0.05)
        Delivery.objects.update(overdue_at=None)  # no app confirms these, so SMS would step in
        return [arrival - began for arrival in arrivals]

    def confirm() -> None:
        now = clock.now()
        raise_alarm(station, "fire", str(now), begins=now, text="Fire.", category="safety")

    def bare() -> None:
        with ThreadPoolExecutor(channel.PARALLEL) as pool:
            list(pool.map(channel.send, [envelope] * options.recipients))

    station, channel = _staff_a_station(number, name, url, options.recipients), channel_named(name)
    envelope = Envelope(id=1, kind="raised", title="X1: Fire", body="Fire.", **_address(name, url))
    first, ours, baseline = delays(confirm), [], []
    for _ in range(options.rounds):
        ours += delays(confirm)
        baseline += delays(bare)
    cold, p99, bare_p99 = (statistics.quantiles(d, n=100)[98] for d in (first, ours, baseline))
    return (
        f"{name:8} median {statistics.median(ours):.2f} s, 99th percentile {p99:.2f} s "
        f"(first round {cold:.2f} s); baseline {bare_p99:.2f} s; ratio {p99 / bare_p99:.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recipients", type=int, default=500)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--round-trip", type=float, default=0, metavar="MS")
    parser.add_argument("channels", nargs="*", default=["fcm", "webpush", "sms"])
    options = parser.parse_args()

    report, theirs = multiprocessing.Pipe()
    arguments = (theirs, options.recipients, options.round_trip / 1000)
    multiprocessing.Process(target=_provide, args=arguments, daemon=True).start()
    url = f"http://127.0.0.1:{report.recv()}"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _set_up(folder, url)
        from runtime.tasks import work_in_this_process

        work_in_this_process()
        print(f"{options.recipients} recipients, {options.round_trip:g} ms round trip")
        for number, name in enumerate(options.channels):
            print(_measure(number, name, url, report, options), flush=True)


if __name__ == "__main__":
    main()
