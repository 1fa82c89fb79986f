import asyncio
import socket
import threading
from contextlib import ExitStack, suppress

from alarms.models import Alarm
from links.gateway import service
from links.ingest import ingest_waiting
from links.models import Connection, Link, Parcel
from links.models import Gateway as GatewayRow
from links.s99 import tasks
from links.s99.jobs import network_named, save_network
from links.s99.models import LoggerCommand
from links.setup import save_link
from protocols.s99.records import split
from runtime import clock
from simulator.network.fep import Fep
from simulator.network.logger import Logger
from simulator.network.ring import Ring
from simulator.network.wire import Wire
from stations.loading import load_station
from stations.models import Source, Station
from stations.station_file import StationFile
from tests.s99.support import INDIA, NOON, record
from tests.support import eventually

DOOR, NORMAL, REVERSE = 1, 2, 3
STATION = """
format: 1
code: {code}
name: Station {code}
loggers:
  - id: {id}
    network: {network}
    digital: {{1: DOOR, 2: 101NWKR, 3: 101RWKR, 200: EI CPU OK}}
    analog: {{1: MAINS}}
points: {{101: {{}}}}
supplies: {{MAINS: {{nominal: 230 AC}}}}
contacts: {{ROOM: {{kind: relay_room, input: DOOR}}}}
"""


def load(code, id, network="line"):
    load_station(StationFile.parse(STATION.format(code=code, id=id, network=network)))
    return Station.objects.get(code=code)


def add_link(name="fep", url="tcp://127.0.0.1:9", network="line", **options):
    link = Link(name=name, protocol="s99", network=network, url=url, options=options)
    save_link(link)
    return link


def configure(name="line", **settings):
    network = network_named(name)
    for field, value in settings.items():
        setattr(network, field, value)
    save_network(network)


def logger(id=65, network="line"):
    return Source.objects.get(network=network, address=str(id))


def alarms(rule):
    return list(Alarm.objects.filter(rule=rule, withdrawn_at=None).order_by("begins", "pk"))


def work():
    """One turn of all that the workers do."""
    ingest_waiting()
    tasks.watch_loggers()
    tasks.check_snapshots()
    tasks.run_jobs()
    tasks.drive_outputs()


class Bench:
    def __init__(self):
        self.now, self.serial, self.link = NOON, 0, add_link()
        gateway = GatewayRow.objects.create(id=1, host="bench", started_at=NOON, seen_at=NOON)
        Connection.objects.create(id=1, gateway=gateway, link=self.link, peer="", opened_at=NOON)

    def make(self, body, error=0):
        """The next record of logger 65, stamped now by a clock that is `error` ms fast."""
        self.serial += 1
        return record(self.serial, body, self.now + error)

    def say(self, *bodies, error=0):
        self.deliver(*(self.make(body, error) for body in bodies))

    def deliver(self, *records, link=None):
        self.post(b"".join(records), link)
        self.wait(0)

    def post(self, records, link=None):
        link, own = link or self.link, {}
        for each in split(records):
            own[str(each[0])] = own.get(str(each[0]), b"") + each
        sources = Source.objects.filter(network=link.network, address__in=own)
        Parcel.objects.bulk_create(
            Parcel(source=each, link=link, via=1, received_at=self.now, payload=own[each.address])
            for each in sources
        )

    def wait(self, seconds):
        self.now += seconds * 1000
        GatewayRow.objects.update(seen_at=self.now)
        work()


class Gateway(ExitStack):
    def start(self):
        loop = asyncio.new_event_loop()
        task = loop.create_task(service.run_gateway())

        def run():
            with suppress(asyncio.CancelledError):
                loop.run_until_complete(task)
            for rest in asyncio.all_tasks(loop):
                with suppress(asyncio.CancelledError):
                    loop.run_until_complete(rest)
            loop.close()

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(loop.call_soon_threadsafe, task.cancel)

    def poll(self, equipment, name="fep", **options):
        wire = self.enter_context(Wire(equipment))
        options = {"poll": str(equipment.id), "poll_ms": "10", **options}
        add_link(name, f"tcp://127.0.0.1:{wire.port}", **options)
        return wire

    def ring(self, size=3, **options):
        """A ring behind a polled FEP, whose loggers have all been heard."""
        loggers = [Logger(65 + place, INDIA, inputs=16) for place in range(size)]
        for each in loggers:
            each.snapshot(clock.now())
        wire = self.poll(Fep(Ring(loggers)), **options)
        self.start()
        until(lambda: Source.objects.filter(heard_at__isnull=False).count() == size)
        return wire, loggers


def connect(port):
    with suppress(OSError):
        return socket.create_connection(("127.0.0.1", port), 30)
    return None


def until(probe):
    return eventually(lambda: work() or probe())


def outcome(command_id):
    ended = LoggerCommand.objects.filter(pk=command_id, state__in=["done", "failed"])
    return eventually(ended.first)
