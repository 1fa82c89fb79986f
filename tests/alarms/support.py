"""The example station, its logs, and a short way to write a scene."""

import csv
import re
from datetime import datetime
from functools import cache

import yaml

from alarms.analysis import analyse
from alarms.catalogue import builtin_rulebook
from stations.readings import Reading
from stations.station_file import parse_plan
from tests.support import CASES

START = 1_772_584_200_000  # 06:00 on the day of the logs
STATION_TEXT = (CASES / "station.yaml").read_text()
XKR = parse_plan(STATION_TEXT)


@cache
def log(name):
    readings, seen = [], set()
    with (CASES / "logs" / f"{name}.csv").open() as file:
        for day, time, _, field, status in list(csv.reader(file))[1:]:
            moment = datetime.fromisoformat(f"{'-'.join(reversed(day.split('/')))}T{time}+05:30")
            value = status == "UP" if status in ("UP", "DN") else float(status)
            readings.append(
                Reading(round(moment.timestamp() * 1000), field, value, field not in seen)
            )
            seen.add(field)
    return readings


AT_REST = [reading for reading in log("healthy-run-through") if reading.stated]
S1_OFF = "10: S1MLRR+ 10.5: S1UCR+ 11: S1ASR- 11.4: S1HR+ 11.6: S1RECR- 11.9: S1HECR+"


def scene(script, at_rest=AT_REST):
    """Readings from "10: 1TPR- 2TPR+  12.5: MAINS=0 S1HR?  20: !1TPR+", in seconds.

    `+` picks, `-` drops, `?` becomes unknown, and `!` marks a snapshot.
    """
    readings, time = list(at_rest), START
    for word in script.split():
        if word.endswith(":"):
            time = START + round(float(word[:-1]) * 1000)
        else:
            stated, name, change = re.fullmatch(r"(!?)(.+?)([-+?]|=.+)", word).groups()
            value = float(change[1:]) if change[0] == "=" else {"+": True, "-": False}.get(change)
            readings.append(Reading(time, name, value, bool(stated)))
    return readings


def variant(change=None, without=(), **sections):
    """The example station after `change(mapping)`, less some inputs, with sections replaced."""
    station = {**yaml.load(STATION_TEXT, yaml.CSafeLoader), **sections}
    digital = station["loggers"][0]["digital"]
    for channel, name in list(digital.items()):
        if any(re.fullmatch(pattern, name) for pattern in without):
            del digital[channel]
    if change:
        change(station)
    return parse_plan(yaml.dump(station, Dumper=yaml.CSafeDumper))


def with_rules(*sources):
    builtin = builtin_rulebook()
    return builtin.only(()).with_rules(builtin.read(source) for source in sources)


def seconds(time):
    return None if time is None else (time - START) / 1000


def found(readings, plan=XKR, rulebook=None, until=1000):
    """(rule, gear, begins, ends, confirmed) for each finding, in seconds."""
    readings = scene(readings) if isinstance(readings, str) else readings
    return [
        (f.rule, f.gear, seconds(f.begins), seconds(f.ends), f.confirmed)
        for f in analyse(plan, readings, rulebook, START + until * 1000)
    ]


def names(*args, **kwargs):
    return [(rule, gear) for rule, gear, *_ in found(*args, **kwargs)]
