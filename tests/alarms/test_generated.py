"""Rules and stations that nobody wrote by hand."""

import json
import random

import pytest

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.engine.wiring import Wiring
from alarms.language.syntax import RuleError
from stations.readings import Reading
from tests.alarms.support import START, XKR, variant, with_rules

INPUTS = ["S4HR", "S4ASR", "S4RECR", "L1TPR", "102TPR"]
ATOMS = """HR is up, ASR is down, HR picks, ASR changes, RECR drops, DR is up, it is home, it is
starter, it is passed, rear is clear, ahead becomes occupied, any lamp is up, any gate is open"""
FORMS = """({}) and ({}); ({}) or ({}); not ({}); ({}) if wired; ({}) otherwise ({}); ({}) begins;
({}) ends; ({}) for 2 s; ({}) for 1 s to 3 s; ({}) within the last 2 s; ({}), 2 times within 5 s;
({}), 2 times while ({}); ({}) then ({}) within 3 s; ({}) then no ({}) within 3 s; ({}) until ({});
({}) since ({}); no ({}) since ({})"""


def expression(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        return " ".join(rng.choice(ATOMS.split(",")).split())
    form = rng.choice(FORMS.split(";")).strip()
    return form.format(expression(rng, depth - 1), expression(rng, depth - 1))


def sound_rules(rng, count):
    while count:
        source = f"rule r{count}\n for each: signal\n only: S4\n class: confirmed after 3 s\n"
        source += f" when: {expression(rng, 3)}"
        try:
            builtin_rulebook().check(builtin_rulebook().read(source), XKR)
        except RuleError:
            continue
        count -= 1
        yield source


@pytest.mark.parametrize("seed", range(3))
def test_any_rule_that_is_accepted_runs_and_survives_restarts(seed):
    rng = random.Random(seed)
    rulebook, time, readings = with_rules(*sound_rules(rng, 60)), START, []
    for _ in range(300):
        time += rng.choice([0, 500, 1000, 2000, 3000, 9000])
        value = rng.choice([True, False] * 6 + [None])
        readings.append(Reading(time, rng.choice(INPUTS), value, rng.random() < 0.05))
    whole, pieces, found = Engine(XKR, rulebook), Engine(XKR, rulebook), {}

    whole.feed(readings)
    for reading in readings:
        pieces.advance(reading.time - rng.randrange(1000))
        pieces.feed([reading])
        found |= {finding.identity: finding for finding in pieces.drain()}
        pieces = Engine(XKR, rulebook, json.loads(json.dumps(pieces.state())))

    assert found == {finding.identity: finding for finding in whole.drain()}
    assert len({finding.rule for finding in found.values()}) > 20
    assert all("always true" in f.text for f in found.values() if f.rule == "rule-failed")


@pytest.mark.parametrize("seed", range(6))
def test_the_builtin_rules_suit_a_station_file_with_anything_left_out(seed):
    rng = random.Random(seed)

    def thin_out(station):
        for section in (
            "tracks",
            "points",
            "signals",
            "routes",
            "gates",
            "crank_handles",
            "blocks",
        ):
            for gear in station[section].values():
                for key in list(gear):
                    if (section, key) != ("routes", "signal") and rng.random() < 0.15 * seed:
                        del gear[key]

    kept = {contact.input for contact in XKR.contacts.values()}
    unwired = [name for name in XKR.inputs if name not in kept and rng.random() < 0.3]
    wiring = Wiring(variant(thin_out, without=unwired), builtin_rulebook())

    assert wiring.refused == {}
    assert any(cover.lacks for cover in wiring.coverage)
