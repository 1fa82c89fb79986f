"""A healthy log, spoilt in the ways that a real logger's is."""

from collections import Counter
from functools import cache

from alarms.analysis import analyse
from stations.readings import Reading
from tests.alarms.support import AT_REST, START, XKR, log, scene, variant

HOUR = 3_600_000
EAST_END = ("3T", "4T", "AET", "102", "S3", "S4", "S8", "S11", "LC", "CH2", "BLOCKE")


@cache
def day(hours=6):
    """The first hours of the example station's healthy day, moved to begin at `START`."""
    readings = log("healthy-day")
    shift = START - readings[0].time
    moved = (reading._replace(time=reading.time + shift) for reading in readings)
    return [reading for reading in moved if reading.time < START + hours * HOUR]


def then(readings, *cases):
    """Each case or scene, an hour after the last. Each leaves the station stated at rest."""
    for case in cases:
        traffic = (scene(case) if ":" in case else log(case))[len(AT_REST) :]
        shift = readings[-1].time + HOUR - traffic[0].time
        readings = readings + [reading._replace(time=reading.time + shift) for reading in traffic]
        readings += [reading._replace(time=readings[-1].time + 60_000) for reading in AT_REST]
    return readings


def trains(count):
    """They run through from the east, past S11, S13 and S18."""
    return then(AT_REST, *["healthy-run-through"] * count)


def in_order(readings):
    return sorted(readings, key=lambda reading: reading.time)


def working(readings):
    changes = Counter(r.input for r in readings if isinstance(r.value, bool))
    return sorted(name for name, count in changes.items() if count > 10)


def rewired(readings, names, change, since=0, until=1000):
    """Each of `names` gives `change(name, states)` in place of its own state, between two hours."""
    begins, ends = (START + round(hours * HOUR) for hours in (since, until))
    states, shown, spoilt = {}, {}, []
    for reading in readings:
        states[reading.input] = reading.value
        if reading.input not in names:
            spoilt.append(reading)
        for name in names if states.keys() >= set(names) else ():
            value = change(name, states) if begins <= reading.time < ends else states[name]
            if shown.get(name) is not value:
                spoilt.append(Reading(reading.time, name, value, name not in shown))
                shown[name] = value
    return spoilt


def dead(readings, name, since=1, **until):
    return rewired(readings, [name], lambda *_: False, since, **until)


def stuck(readings, name, since=1, **until):
    return rewired(readings, [name], lambda *_: True, since, **until)


def inverted(readings, name, **period):
    return rewired(readings, [name], lambda _, states: not states[name], **period)


def swapped(readings, one, other, **period):
    partner = {one: other, other: one}
    return rewired(readings, [one, other], lambda name, states: states[partner[name]], **period)


def late(readings, logger, seconds, until=1000):
    names, ends = set(logger.digital.values()), START + until * HOUR
    return in_order(
        r._replace(time=r.time + seconds * 1000)
        if r.input in names and START < r.time < ends
        else r
        for r in readings
    )


def through_repeaters(readings, rng, most):
    """Each input has its own times to pick and to drop."""
    lags, last, spoilt = {}, {}, []
    for reading in readings:
        if not reading.stated and isinstance(reading.value, bool):
            time = reading.time + lags.setdefault(reading[1:3], rng.randrange(most))
            last[reading.input] = max(time, last.get(reading.input, 0) + 16)
        spoilt.append(reading._replace(time=max(reading.time, last.get(reading.input, 0))))
    return in_order(spoilt)


def bouncing(readings, rng):
    picks = [r for r in readings if r.value is True and not r.stated and rng.random() < 0.1]
    bounces = [Reading(r.time + 16 * n, r.input, n == 2) for r in picks for n in (1, 2)]
    return in_order(readings + bounces)


@cache
def two_loggers(*prefixes):
    """The example station, with the inputs whose names begin so on a second logger."""

    def split(station):
        own = station["loggers"][0]["digital"]
        moved = {at: own.pop(at) for at, name in list(own.items()) if name.startswith(prefixes)}
        station["loggers"].append({"id": 66, "network": "xkr", "digital": moved})

    return variant(split)


def incidents(readings, plan=XKR):
    """The confirmed findings of each incident, under its leader's identity."""
    found = {}
    for finding in analyse(plan, readings):
        if finding.confirmed:
            found.setdefault(finding.root or finding.identity, []).append(finding)
    return found


def doubts(readings, plan=XKR):
    return [finding for finding in analyse(plan, readings) if finding.doubt]
