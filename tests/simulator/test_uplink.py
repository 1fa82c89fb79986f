import asyncio
from itertools import pairwise

from protocols.s99.bodies import Analog, Digital, Health, Snapshot, decode_body
from protocols.s99.commands import REPLY, CommandType
from protocols.s99.framer import Framer
from protocols.s99.frames import CMU, Message, acknowledge
from protocols.s99.packed_time import unpack_time
from protocols.s99.records import Record, split
from simulator import Recorder, Simulation, layout
from simulator.network import port
from simulator.uplink import Transmission, wall_clock
from tests.simulator.support import HOUR, MINUTE, START, traffic


def bodies(telegrams):
    records = (Record.decode(telegram.record) for telegram in telegrams)
    return [(record, decode_body(record.type, record.data)) for record in records]


def test_the_records_of_two_loggers_say_what_the_readings_do():
    plan, readings = layout("neelam-junction"), traffic("neelam-junction", 1)
    loggers, state, told = {each.id: each for each in plan.loggers}, {}, []
    for record, body in bodies(Recorder(plan).record(readings)):
        wired = loggers[record.logger].digital
        if isinstance(body, Digital):
            time = unpack_time(record.packed_time, plan.zone, START)
            told.append((time, wired[body.channel], body.picked_up, False))
            state[wired[body.channel]] = body.picked_up
        elif isinstance(body, Snapshot):
            shown = {wired[n]: up for n, up in body.picked_up.items() if n in wired}
            assert body.at_reset or shown.items() <= state.items()
            state |= shown
    relays = [each for each in readings if isinstance(each.value, bool)]
    assert told == [each for each in relays if not each.stated]
    assert state == {each.input: each.value for each in relays}


def test_a_quiet_logger_speaks_every_minute_and_repeats_its_snapshot():
    plan = layout("palash-halt")
    telegrams = Recorder(plan).record(traffic("palash-halt", 0), until=START + HOUR)
    assert {later.time - earlier.time for earlier, later in pairwise(telegrams)} == {0, MINUTE}
    assert {type(body) for _, body in bodies(telegrams)} == {Snapshot, Analog, Health}
    snapshots = [body for _, body in bodies(telegrams) if isinstance(body, Snapshot)]
    assert [body.at_reset for body in snapshots if body.block == 0] == [True, False]


async def serving(converse):
    server = await asyncio.start_server(converse, "127.0.0.1", 0)
    return server, server.sockets[0].getsockname()[1]


def test_everything_arrives_though_the_cmu_ignores_some_and_hangs_up(monkeypatch):
    monkeypatch.setattr(port, "RETRY_MS", 50)
    monkeypatch.setattr(port, "SLOW_RETRY_MS", 50)
    plan, kept, connections = layout("kaveri-road"), {}, []

    async def rough_cmu(reader, writer):
        connections.append(writer)
        framer, reads = Framer(), 0
        while data := await reader.read(65536):
            reads += 1
            records = framer.feed(data).records
            if len(connections) == 1 and reads == 4:
                break
            if reads % 5 != 2:
                kept.update(dict.fromkeys(split(records)))
                writer.write(acknowledge(records))
        writer.close()

    async def play():
        server, number = await serving(rough_cmu)
        await Transmission(Simulation(plan, past), {"xkr": [number]}).run(past + HOUR)
        server.close()

    past = wall_clock() // 1000 * 1000 - 2 * HOUR
    asyncio.run(play())
    made = Recorder(plan).record(Simulation(plan, past).readings(past + HOUR), past + HOUR)
    assert kept.keys() == {telegram.record for telegram in made}
    assert len(connections) == 2


def test_a_live_logger_answers_a_command():
    async def play():
        replies = asyncio.Queue()

        async def asking_cmu(reader, writer):
            framer = Framer()
            while data := await reader.read(65536):
                for frame in framer.feed(data).frames:
                    replies.put_nowait(frame)
                writer.write(Message(CommandType.LINK_CHECK, CMU, 65, 0, 7).encode())

        server, number = await serving(asking_cmu)
        simulation = Simulation(layout("kaveri-road"), wall_clock())
        live = asyncio.create_task(Transmission(simulation, {"xkr": [number]}).run())
        reply = await replies.get()
        live.cancel()
        server.close()
        return reply

    reply = asyncio.run(play())
    assert (reply.type, reply.source, reply.sequence) == (CommandType.LINK_CHECK | REPLY, 65, 7)
