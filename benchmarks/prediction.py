"""How well the watch list tells failing gear from sound gear, on simulated months.

Each trial runs one of the simulator's stations for 45 days. One piece of gear of each kind of wear
begins to worsen between the 8th day and the 15th, and reaches its alarm 15 to 30 days later.
The list is drawn up at the end of every day, from the days so far.

Gear fails when its wear reaches the alarm's threshold or, if that is sooner, when the rules first
raise that alarm on it, as noise often makes them do. It is found if it is listed on an evening
after its wear began and before it fails. Sound gear is falsely flagged if it is listed on any
evening at all. The baseline is the alarms themselves, which give no notice.
"""

import argparse
from collections import Counter
from dataclasses import dataclass, field
from random import Random
from statistics import median

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from reports.prediction.tally import OPERATIONS, Measure, Tally
from reports.prediction.watch import concerns
from runtime import clock
from simulator import LAYOUTS, WEAR, Simulation, layout
from simulator.faults.wear import Wear
from stations.readings import Value

START = clock.from_iso("2026-01-01T00:00:00+05:30")
DAYS = 45
_ALARMS = {
    "slow-point": ("point", "point-sluggish"),
    "bobbing-track": ("track", "track-bobbing"),
    "bobbing-lamp": ("signal", "signal-bobbing"),
    "sagging-supply": ("supply", "power-failure"),
    "drifting-timer": ("signal", "timer-long"),
}
_NOUNS = {kind: noun for kind, (noun, _) in _ALARMS.items()}


@dataclass
class Score:
    failing: Counter[str] = field(default_factory=Counter)
    notice: dict[str, list[float]] = field(default_factory=dict)
    """For each kind of wear, the days of notice given of each that was found."""
    sound: int = 0
    false: list[Measure] = field(default_factory=list)


def trial(name: str, seed: int, score: Score, trains_per_hour: float = 0.5) -> None:
    plan, rng = layout(name), Random(seed)
    simulation = Simulation(plan, START, seed, trains_per_hour)
    wears: list[Wear] = []
    for kind, (sites, _) in WEAR.items():
        taken = {wear.gear for wear in wears if _NOUNS[wear.kind] == _NOUNS[kind]}
        if free := sorted(set(sites(simulation.stations[plan.code])) - taken):
            begins = START + round(rng.uniform(7, 15) * clock.DAY)
            fails = begins + round(rng.uniform(15, 30) * clock.DAY)
            wears.append(simulation.wear(kind, gear=rng.choice(free), begins=begins, fails=fails))

    engine = Engine(plan, builtin_rulebook().only([rule for _, rule in _ALARMS.values()]))
    days: list[dict[Measure, float]] = []
    states: dict[str, Value] = {}
    listed: dict[tuple[str, str], list[tuple[int, Measure]]] = {}
    for evening in range(START + clock.DAY, START + DAYS * clock.DAY + 1, clock.DAY):
        tally = Tally(plan, states, evening - clock.DAY)
        tally.feed(readings := list(simulation.readings(evening)))
        engine.feed(readings)
        states = tally.states
        days.append(tally.figures())
        for concern in concerns(plan, days):
            listed.setdefault(concern.measure[1:], []).append((evening, concern.measure))

    alarms = engine.drain()
    for wear in wears:
        fault = _ALARMS[wear.kind][1], wear.gear
        raised = (alarm.begins for alarm in alarms if (alarm.rule, alarm.gear) == fault)
        fails = min([wear.fails, *(time for time in raised if time > wear.begins)])
        score.failing[wear.kind] += 1
        evenings = [time for time, _ in listed.pop((_NOUNS[wear.kind], wear.gear), [])]
        if timely := [time for time in evenings if wear.begins < time < fails]:
            score.notice.setdefault(wear.kind, []).append((fails - timely[0]) / clock.DAY)
    measured = {measure[1:] for day in days for measure in day if measure.kind != OPERATIONS}
    score.sound += len(measured - {(_NOUNS[wear.kind], wear.gear) for wear in wears})
    score.false += [evenings[0][1] for evenings in listed.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=len(LAYOUTS))
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    score, names = Score(), list(LAYOUTS)
    for number in range(options.trials):
        trial(names[number % len(names)], options.seed + number, score)
    for kind, count in score.failing.items():
        notice = score.notice.get(kind, [])
        print(f"{kind}: {len(notice)} of {count}, median notice {median(notice or [0]):.0f} days")
    found, failing = sum(map(len, score.notice.values())), score.failing.total()
    print(f"failing gear found in time: {found} of {failing} ({found / failing:.1%})")
    false = len(score.false)
    print(f"sound gear ever flagged: {false} of {score.sound} ({false / score.sound:.1%})")
    for measure in score.false:
        print("  ", *measure)


if __name__ == "__main__":
    main()
