"""Live alarms and acknowledgements while the CMU does each kind of long work.

    python -m benchmarks.housekeeping [--stations 200] [--events 500000]

All the while a logger sends a voltage ten times a second and blows a fuse every second or so, at
the very station whose past is being worked on. Each row gives the longest wait for an alarm to be
in the database, and for an acknowledgement. S 99 §5.2 allows an alarm 2 s, and the CMU's own aim
for an acknowledgement is 300 ms. The first row is the baseline, with nothing else going on.

The station has two loggers and `--events` of history over 180 days. Twice as many wait under a
logger that no station has claimed. A row lasts until its work is done, or for `--longest` seconds.
"""

import argparse
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml

from benchmarks.probing import Probe
from benchmarks.rig import flood, listening, mode, rigged_site, seconds_until, trial_yards
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record, RecordType
from runtime import clock
from simulator import Recorder, Simulation, Telegram, generate_station_file
from stations.plan import Plan
from stations.rows import Row, insert
from stations.station_file import parse_plan
from tests.site import Site

_SPAN = 180 * clock.DAY
_RULE = """rule fuse-out-{name}
    for each: contact
    where: it is fuse
    when: it is active for 10 min
    class: confirmed
    category: maintenance
    text: {{gear}} has been out for ten minutes
"""


def with_two_loggers(text: str) -> str:
    """The second has the yard's relays, and the first the fuses and supplies."""
    station = yaml.safe_load(text)
    [first] = station["loggers"]
    relays = {n: name for n, name in first["digital"].items() if not name.startswith("FUSE")}
    first["digital"] = {n: name for n, name in first["digital"].items() if n not in relays}
    station["loggers"].append({"id": 200, "network": first["network"], "digital": relays})
    return yaml.safe_dump(station)


def claiming(text: str) -> str:
    """Another station like this one, which has the logger that was unclaimed."""
    station = yaml.safe_load(text) | {"code": "CLAIM"}
    station["loggers"][0]["id"], station["loggers"][1]["id"] = 202, 201
    return yaml.safe_dump(station)


def old_traffic(plan: Plan, source: int, events: int, end: int) -> Iterator[list[Row]]:
    """One simulated day of the yard's relays, spread again and again over the days up to `end`."""
    from links.s99.digest import stamped_rows

    start = end - clock.DAY
    sent = Recorder(plan).record(Simulation(plan, start, trains_per_hour=8).readings(end))
    own = b"".join(t.record for t in sent if t.record[0] == plan.loggers[-1].id)
    day = stamped_rows(own, source, plan.zone, end)
    days = max(2, events // len(day))
    for back in reversed(range(days)):
        shift = back * max(_SPAN // days, clock.DAY) // 1000 * 1000
        yield [row._replace(time=row.time - shift) for row in day]


class Trial:
    def __init__(self, site: Site, texts: list[str], events: int, longest: float) -> None:
        from stations.models import Source, Station
        from stations.store import append, locked

        self.site, self.texts, self.longest = site, texts, longest
        self.plan = parse_plan(texts[0])
        self.station = Station.objects.get(code=self.plan.code)
        self.network = self.plan.loggers[0].network
        self.port = site.listen("ring", self.network)
        self.died_at = clock.now() - 10 * clock.DAY
        relays = self.station.sources.get(address="200")
        for rows in old_traffic(self.plan, relays.pk, events, self.died_at):
            with locked(self.station.pk) as station:
                append(station, rows)
        relays.newest = relays.heard_at = rows[-1].time
        relays.punctual, relays.memory = True, {"serial": rows[-1].serial}
        relays.save()
        self.next_serial = rows[-1].serial + 1
        stray = Source.objects.create(protocol="s99", network=self.network, address="201")
        for rows in old_traffic(self.plan, stray.pk, 2 * events, self.died_at):
            insert(None, rows)

    def begin(self) -> None:
        self.site.start()
        seconds_until(lambda: listening(self.port))
        self.probe = Probe(self.plan, self.port, only=self.plan.loggers[0].id)

    def is_idle(self) -> bool:
        from links.models import Parcel
        from stations.models import Rejudging, Source, Station

        busy = (
            Rejudging.objects.all(),
            Station.objects.exclude(behind_since=None),
            Source.objects.exclude(strays_from=None),
            Parcel.objects.filter(received_at__lt=clock.now() - 500),
        )
        return not any(work.exists() for work in busy)

    @contextmanager
    def row(self, name: str, done: Callable[[], object] | None = None) -> Iterator[None]:
        began = time.perf_counter()
        self.probe.start()
        yield
        time.sleep(2)
        until = time.perf_counter() + self.longest
        seconds_until(lambda: (done or self.is_idle)() or time.perf_counter() > until)
        worst, taken = self.probe.stop(), time.perf_counter() - began
        print(
            f"{name:44} {'over' if time.perf_counter() > until else '':4} {taken:5.1f} s"
            f"{worst.alarm:8.2f} s {worst.acknowledgement * 1000:6.0f} ms"
            f"{worst.alarms:7} {worst.quiet:5}",
            flush=True,
        )

    def restart(self, *, cold: bool) -> float:
        """Seconds from the port's opening to the first alarm."""
        self.site.kill()
        if cold:
            shutil.rmtree(Path(self.site.env["CMU_DATA_DIR"], "compiled"))
        self.site.start()
        seconds_until(lambda: listening(self.port))
        self.probe.connect()
        return self.probe.blow_a_fuse()

    def load_rule(self, name: str, *options: str) -> None:
        (path := self.site.folder / "rule.txt").write_text(_RULE.format(name=name), "utf-8")
        self.site.run("load_rule", path, *options)

    def load_station(self, text: str, *options: str) -> None:
        (path := self.site.folder / "station.yaml").write_text(text, "utf-8")
        self.site.run("load_station", path, *options)

    def returning_logger(self) -> bytes:
        start, end = self.died_at + clock.SECOND, clock.now() - 5 * clock.MINUTE
        readings = Simulation(self.plan, start).readings(end)
        sent = Recorder(self.plan, self.next_serial).record(readings, end)
        return b"".join(telegram.packet for telegram in sent if telegram.record[0] == 200)

    def import_and_report(self, log: bytes) -> Callable[[], bool]:
        from django.core.files.uploadedfile import SimpleUploadedFile

        from accounts.models import Person
        from imports.uploads import receive
        from reports.models import Order

        self.site.token = self.site.run("create_token", "trial", "--role", "engineer").strip()
        file = SimpleUploadedFile("old.csv", log)
        upload = receive(Person.objects.get(), file, self.plan.code)
        for kind in ("exceptions", "statistics"):
            self.site.post(f"reports/{kind}/", {"format": "pdf"})
        return lambda: not (type(upload).unfinished() or Order.unfinished()) and self.is_idle()


def old_log(plan: Plan) -> bytes:
    start = clock.now() - _SPAN - 20 * clock.DAY
    lines = ["Date,Time,Input,State"]
    for time_, name, value, _ in Simulation(plan, start).readings(start + 5 * clock.DAY):
        state = {True: "UP", False: "DN"}[value] if isinstance(value, bool) else value
        lines.append(f"{clock.to_datetime(time_, plan.zone):%Y-%m-%d,%H:%M:%S.%f},{name},{state}")
    return "\n".join(lines).encode()


def measure(stations: int, events: int, longest: float) -> None:
    texts = trial_yards(stations)
    texts[0] = with_two_loggers(generate_station_file(150, 1))
    with rigged_site(texts, compiled=True) as site:
        from links.ingest import ingest_waiting
        from operations.models import Pulse
        from stations.models import Station

        trial = Trial(site, texts, events, longest)
        ingest_waiting()
        backlog_ends = clock.now() - 5 * clock.MINUTE
        backlog, log = trial.returning_logger(), old_log(trial.plan)
        since = clock.to_iso(clock.now() - _SPAN)
        print(f"{mode(site)}: {stations} stations, one with {events:,} events", flush=True)
        trial.begin()
        seconds_until(trial.is_idle)
        print(f"{'':44} {'it took':>12} {'alarm':>9} {'ack':>9} {'alarms':>6} {'quiet':>5}")

        with trial.row("Nothing else"):
            time.sleep(2)
        with trial.row("A health record stamped 170 days ago"):
            stamp = pack_time(clock.now() - 170 * clock.DAY, trial.plan.zone)
            record = Record(trial.plan.loggers[0].id, 40_000, stamp, RecordType.HEALTH)
            flood([(trial.port, Telegram(0, "", record.encode()).packet)])
        Pulse.objects.filter(part="sealing").update(at=0)  # so that it is due at the restart
        print(f"{'Restart, the second logger long dead':57}{trial.restart(cold=False):8.2f} s")
        unsealed = Station.objects.filter(pk=trial.station.pk, unsealed_from__lt=trial.died_at)
        with trial.row("Sealing 180 days, just after that restart", lambda: not unsealed.exists()):
            pass
        back = trial.station.sources.filter(address="200", newest__gt=backlog_ends - clock.MINUTE)
        with trial.row("It returns with 10 days", lambda: back.exists() and trial.is_idle()):
            flood([(trial.port, backlog)])
        with trial.row("An import and two reports", lambda: finished()):
            finished = trial.import_and_report(log)
        with trial.row("A rule saved for 180 days past"):
            trial.load_rule("past", "--station", trial.plan.code, "--since", since)
        with trial.row("The station file corrected for 180 days"):
            trial.load_station(texts[0].replace("Trial Yard", "Yard"), "--since", since)
        with trial.row(f"Claiming a logger with {2 * events:,} events"):
            trial.load_station(claiming(texts[0]))
        with trial.row(f"A rule saved for all {stations} stations"):
            trial.load_rule("all")
        print(f"{'Restart with nothing compiled':57}{trial.restart(cold=True):8.2f} s")
        with trial.row("While the others are compiled"):
            pass
        print(site.log, end="")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time live alarms during long work.")
    parser.add_argument("--stations", type=int, default=200)
    parser.add_argument("--events", type=int, default=500_000)
    parser.add_argument("--longest", type=float, default=60, help="seconds for one row")
    given = parser.parse_args()
    measure(given.stations, given.events, given.longest)
