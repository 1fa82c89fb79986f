"""Which gear is getting worse? Each is compared with its own past, never with other gear.

A change must be large beside the gear's own scatter, so that it is real, and large beside the room
left before its alarm, so that it matters. Medians keep one odd day from deciding either.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import exp, fsum, lgamma, log
from statistics import fmean, median

from reports.prediction.tally import (
    BOBS,
    HIGHEST,
    LOWEST,
    THROW_NORMAL,
    THROW_REVERSE,
    TIMER,
    VOLTS,
    Measure,
)
from stations.plan import Plan, Supply

DAYS_WATCHED = 90
FEWEST_DAYS = 8
SLUGGISH_S = 10.0
TIMER_TOLERANCE = 0.1

_WATCHED = (THROW_NORMAL, THROW_REVERSE, BOBS, VOLTS, TIMER)
_RECENT = 3
_STALE_AFTER = 10
_SHARE_OF_ROOM = 0.25
_TIMES_SCATTER = 4
_SLOPE_DAYS = 14
_RECENT_BOB_DAYS = 5
_LEAST_BOB_RATE = 0.5
"""Sound gear bobs now and then, however clean its record."""
_CHANCE = 1e-3
_BOBS_AT_WORST = 12

Day = Mapping[Measure, float]


@dataclass(frozen=True)
class Concern:
    measure: Measure
    usual: float
    recent: float
    limit: float | None
    urgency: float
    """How much of the way from its usual value to its alarm it has gone."""
    days_left: int | None
    series: Sequence[float | None]


def concerns(plan: Plan, days: Sequence[Day | None]) -> list[Concern]:
    """Worst first, and one for each piece of gear. `days` end with the latest; None has no data."""
    present = {(gear.NOUN, gear.name) for gear in plan.gear()}
    measures = {measure for day in days if day for measure in day if measure[1:] in present}
    found = []
    for measure in sorted(measure for measure in measures if measure.kind in _WATCHED):
        seen = _seen(series := _series(days, measure))
        if len(seen) >= FEWEST_DAYS and len(series) - seen[-1][0] <= _STALE_AFTER:
            found.append(
                _bobbing(measure, series) if measure.kind == BOBS else _drift(plan, measure, days)
            )
    worst: dict[tuple[str, str], Concern] = {}
    for concern in sorted(filter(None, found), key=lambda one: -one.urgency):
        worst.setdefault(concern.measure[1:], concern)
    return list(worst.values())


def _series(days: Sequence[Day | None], measure: Measure) -> list[float | None]:
    absent = 0 if measure.kind == BOBS else None
    return [None if day is None else day.get(measure, absent) for day in days]


def _seen(series: list[float | None]) -> list[tuple[int, float]]:
    return [(index, value) for index, value in enumerate(series) if value is not None]


def _drift(plan: Plan, measure: Measure, days: Sequence[Day | None]) -> Concern | None:
    seen = _seen(series := _series(days, measure))
    values = [value for _, value in seen]
    usual, recent = median(values[: max(4, len(values) // 3)]), median(values[-_RECENT:])
    limit, least = _limit(plan, measure, usual, rising=recent > usual)
    shift = abs(recent - usual)
    # The median step from day to day is about one standard deviation, and a trend barely moves it.
    scatter = median(abs(after - before) for before, after in pairwise(values))
    swing = _swing(days, measure, rising=recent > usual) if measure.kind == VOLTS else 0
    room = max(abs(limit - usual) - swing, least)
    urgency = shift / room
    improving = measure.kind in (THROW_NORMAL, THROW_REVERSE) and recent < usual
    if improving or urgency < _SHARE_OF_ROOM or shift < max(least, _TIMES_SCATTER * scatter):
        return None
    if measure.kind == VOLTS and _put_right(plan.supplies[measure.gear], usual, recent):
        return None
    slope = median((b - a) / (j - i) for (i, a), (j, b) in combinations(seen[-_SLOPE_DAYS:], 2))
    nearing = slope * (limit - recent) > 0 and urgency < 1
    days_left = round((room - shift) / abs(slope)) if nearing else None
    return Concern(measure, usual, recent, limit, urgency, days_left, series)


def _swing(days: Sequence[Day | None], measure: Measure, *, rising: bool) -> float:
    """How far a supply strays from its mean in a day: it meets its limit that much sooner."""
    extreme = measure._replace(kind=HIGHEST if rising else LOWEST)
    return median(
        [abs(day[extreme] - day[measure]) for day in days if day and extreme in day] or [0]
    )


def _put_right(supply: Supply, usual: float, recent: float) -> bool:
    """Whether a low supply has only come back towards the middle of its range."""
    return usual < recent <= (supply.min + supply.max) / 2


def _limit(plan: Plan, measure: Measure, usual: float, *, rising: bool) -> tuple[float, float]:
    """Where its alarm lies on the side that it is moving to, and the least change that counts."""
    if measure.kind == VOLTS:
        supply = plan.supplies[measure.gear]
        return supply.max if rising else supply.min, supply.nominal * 0.01
    if measure.kind == TIMER:
        return usual * (1 + (TIMER_TOLERANCE if rising else -TIMER_TOLERANCE)), 1
    return SLUGGISH_S, 0.5


def _bobbing(measure: Measure, series: list[float | None]) -> Concern | None:
    counts = [count for count in series if count is not None]
    recent = counts[-_RECENT_BOB_DAYS:]
    usual = fmean(counts[: min(len(counts) // 2, len(counts) - _RECENT_BOB_DAYS)])
    # Its worst day counts as its second worst: one trolley or one storm is not a trend.
    tamed = sorted(recent)
    tamed[-1] = tamed[-2]
    expected = max(usual, _LEAST_BOB_RATE) * len(recent)
    if sum(tamed) < 2 * expected or _chance_of_at_least(round(sum(tamed)), expected) > _CHANCE:
        return None
    urgency = (fmean(recent) - usual) / _BOBS_AT_WORST
    return Concern(measure, usual, fmean(recent), None, urgency, None, series)


def _chance_of_at_least(count: int, expected: float) -> float:
    """The upper tail of Poisson's distribution, for a count well above its mean."""
    return fsum(exp(k * log(expected) - expected - lgamma(k + 1)) for k in range(count, count + 50))
