from protocols.s99.bodies import Digital
from protocols.s99.commands import Command, CommandType, Pointer, Ports, Search, refusal
from protocols.s99.framer import Framer
from protocols.s99.frames import EVERY_LOGGER
from protocols.s99.records import Record, split
from protocols.s99.session import Session, Settings
from simulator.network.fep import Fep, StandAlone
from simulator.network.logger import Logger
from simulator.network.ring import Ring
from tests.s99.support import INDIA, NOON


class Bench:
    """A session polling simulated equipment, in simulated time."""

    def __init__(self, equipment):
        self.equipment, self.now, self.records = equipment, NOON, []
        self.session = Session(Settings(poll=equipment.id), NOON)

    def run(self, seconds):
        for _ in range(seconds * 10):
            self.now += 100
            self.session.tick(self.now)
            data = self.equipment.receive(self.session.outgoing(), self.now)
            data += self.equipment.advance(self.now)
            self.records += split(self.session.receive(data, self.now))
            self.session.stored()

    def ask(self, command):
        exchange = self.session.submit(command)
        self.run(10)
        return exchange.replies


def ring_of(size, records=0, **options):
    loggers = [Logger(65 + place, INDIA) for place in range(size)]
    for logger in loggers:
        for number in range(records):
            logger.record(NOON, Digital(1, number % 2 == 0))
    return Ring(loggers, **options)


def test_an_unacknowledged_packet_is_retried_three_times_then_every_two_minutes():
    ring = ring_of(1, records=1)
    first = ring.loggers[0].memory[0]
    times = [
        second
        for second in range(260)
        if first in split(Framer().feed(ring.advance(NOON + second * 1000)[1]).records)
    ]
    assert times == [0, 3, 6, 9, 129, 249]


def test_small_buffers_fill_and_free_without_losing_a_record():
    ring = ring_of(4, records=60, buffer=8)
    bench = Bench(Fep(ring, capacity=20))
    bench.run(50)
    assert set(bench.records) == {each for logger in ring.loggers for each in logger.memory}
    assert ring.idle


def test_commands_go_only_the_way_they_are_sent():
    ring = ring_of(4)
    ring.cut(1, NOON)
    bench = Bench(Fep(ring))
    everyone = CommandType.LINK_CHECK, EVERY_LOGGER
    assert set(bench.ask(Command(*everyone, ports=Ports.A))) == {65}
    assert set(bench.ask(Command(*everyone, ports=Ports.B))) == {66, 67, 68}


def test_moving_the_pointer_back_sends_records_again():
    logger = ring_of(1, records=5).loggers[0]
    bench = Bench(StandAlone(logger))
    bench.run(1)
    third = Record.decode(logger.memory[2])

    def move(search):
        pointer = Pointer(1, third.serial, third.packed_time, 65, search)
        return refusal(bench.ask(Command(CommandType.SET_POINTER, 65, pointer.encode()))[65])

    assert move(Search.FORWARD) == "the logger does not hold that record"
    assert move(Search.BACKWARD) == ""
    assert bench.records == logger.memory + logger.memory[2:]
