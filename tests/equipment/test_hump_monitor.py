from protocols.hump import real_time, reference
from protocols.hump.client import Client, ReferenceFetched
from protocols.hump.directory import Directory
from protocols.hump.messages import ProtocolError
from protocols.hump.monitor import Monitor, alarm_title
from protocols.hump.settings import Settings
from protocols.logbook import Fault, Logbook
from simulator.equipment.hump import PLACE, Hump
from tests.equipment.bench import START, Bench


class Stdm(Bench):
    def __init__(self, **settings):
        super().__init__()
        self.settings = Settings(**settings)
        self.hump = Hump(6, self.settings, busy=False)
        self.directory = None
        self.hang_ups = []
        self.connect()

    def run(self, seconds):
        return super().run(seconds, 500)

    def connect(self):
        self.logbook, self.port = Logbook(), self.hump.port()
        self.client = Client(
            self.now, self.settings, self.directory and self.directory.reference.version
        )

    def step(self):
        try:
            self.port.hear(self.now, self.client.to_send())
            for told in self.client.receive(self.now, self.port.speak(self.now)):
                if isinstance(told, ReferenceFetched):
                    self.directory = Directory(told.reference)
                else:
                    self.hear(told.report, told.full)
            self.client.advance(self.now)
        except ProtocolError as error:
            self.hang_ups.append(str(error))
            self.connect()

    def hear(self, report, full=False):
        Monitor(self.directory, self.settings, self.logbook).hear(self.now, report, full=full)

    def tell(self, *situations):
        self.hear(real_time.Report(7, self.now // 1000, situations={PLACE: situations}))
        return self.collect()


def test_objects_appear_by_themselves_and_keep_alives_hold_the_line():
    stdm = Stdm(byte_order="big", encoding="utf-8").run(60)
    assert (stdm.hump.requests, stdm.hang_ups, stdm.raised()) == ([0, 2, 3, 1], [], [])
    assert stdm.values["Зам 2 STATE"] == 7 and stdm.values["КСАУ СП Поезд"] == "2001"
    assert 6.5 < stdm.values["Зам 1 P"] < 8


def test_a_failure_is_confirmed_and_a_pre_failure_momentary():
    stdm = Stdm().run(3)
    stdm.hump.inject("points-lost")
    stdm.hump.inject("retarder-weak")
    assert {key: fault.confirmed for key, fault in stdm.run(1).standing.items()} == {
        ("hump-301", "Стр 1"): True,
        ("hump-4000", "Зам 1"): False,
    }
    stdm.hump.repair()
    assert stdm.run(1).standing == {}
    assert stdm.history("Стр 1 SITUATION 301") == [False, True, False]


def test_reference_data_is_fetched_again_only_when_its_version_changes():
    stdm = Stdm().run(3)
    stdm.hump.inject("counter-gap")
    assert stdm.run(3).hump.requests[4:] == [0, 2, 1]
    stdm.hump.inject("new-version")
    assert stdm.run(3).hump.requests[7:] == [0, 2, 3, 1]
    assert "Стр 3 STATE" in stdm.values


def test_a_full_state_ends_what_was_repaired_while_the_line_was_down():
    stdm = Stdm()
    stdm.hump.inject("points-lost")
    stdm.run(3).hump.inject("frozen")
    assert stdm.run(12).hang_ups == ["no message for 11 s"] and stdm.standing
    stdm.hump.repair()
    assert stdm.run(3).standing == {}


def test_a_situation_already_over_is_recorded_at_the_humps_times():
    second = START // 1000
    stdm = Stdm().run(3).tell(real_time.Situation(1, 305, second - 9, second - 4))
    assert [e.time for e in stdm.entries if isinstance(e, Fault)] == [START - 9000, START - 4000]


def test_routine_raises_nothing_and_the_unknown_is_kept():
    stdm = Stdm().run(3).tell(real_time.Situation(1, 2112), real_time.Situation(99, 60_000))
    [fault] = stdm.standing.values()
    assert (fault.gear, fault.confirmed) == (
        "#4021.99",
        False,
    ) and "Unknown situation" in fault.text
    assert stdm.values["Стр 1 SITUATION 2112"] is True


def test_names_are_made_distinct():
    objects = [
        reference.Object(1, 1, "1-2"),
        reference.Object(2, 2, "12"),
        reference.Object(3, 2, ""),
    ]
    directory = Directory(
        reference.Reference(1, {5: objects}, numeric={5: [reference.Parameter(1, 8, 0, "state")]})
    )
    assert [directory.gear((5, n)) for n in (1, 2, 3)] == ["1-2 #5.1", "12 #5.2", "#5.3"]
    assert directory.parameter_input((5, 8)) == "1-2 #5.1 state #5.8"


def test_an_object_whose_indication_is_lost_is_alarmed_until_it_returns():
    stdm = Stdm().run(3)
    key = next(iter(stdm.directory.objects))
    gear, standing = stdm.directory.gear(key), []
    for state in (0, 1, 2, 0, 3):
        stdm.hear(real_time.Report(7, stdm.now // 1000, {PLACE: [real_time.State(key[1], state)]}))
        standing.append(list(stdm.collect().standing))
    lost, conflict = ("hump-no-indication", gear), ("hump-indications-conflict", gear)
    assert standing == [[lost], [conflict], [], [lost], []]
    assert [alarm_title(alarm) for alarm, _ in (lost, conflict)] == [
        "Indication lost",
        "Indications conflict",
    ]
