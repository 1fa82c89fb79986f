"""Running a monitor against a simulator on a clock of the test's own."""

from protocols.logbook import Change, Fault, Logbook, Remark, RollCall

START = 1_772_600_160_000  # a whole number of the simulated driver's journeys


class Bench:
    """Keeps what a logbook has told, as the store would."""

    def __init__(self):
        self.logbook = Logbook()
        self.now = START
        self.entries = []
        self.values = {}
        self.standing = {}

    def step(self):
        raise NotImplementedError

    def run(self, seconds, step_ms=50):
        for _ in range(round(seconds * 1000 / step_ms)):
            self.now += step_ms
            self.step()
            self.collect()
        return self

    def collect(self):
        for entry in self.logbook.drain():
            self.entries.append(entry)
            match entry:
                case Change():
                    self.values[entry.input] = entry.value
                case Fault(text=None):
                    self.standing.pop((entry.alarm, entry.gear), None)
                case Fault():
                    self.standing[entry.alarm, entry.gear] = entry
                case RollCall():
                    self.standing = {k: v for k, v in self.standing.items() if k in entry.standing}
        return self

    def history(self, name):
        return [e.value for e in self.entries if isinstance(e, Change) and e.input == name]

    def raised(self):
        return [(e.alarm, e.gear) for e in self.entries if isinstance(e, Fault) and e.text]

    def remarks(self):
        return [e.text for e in self.entries if isinstance(e, Remark)]


def read_every_way(new_reader, data):
    """What a reader finds in `data`, which must not depend on how it is cut up."""
    whole, by_byte = new_reader(), new_reader()
    found = whole.feed(data) + whole.finish()
    assert [f for b in data for f in by_byte.feed(bytes([b]))] + by_byte.finish() == found
    return found
