"""A verdict, in the words of an alarm."""

from collections.abc import Iterator, Sequence

from alarms.engine.doubts.evidence import Tally, Verdict
from protocols.sentence import Sentence

TITLE = "Input doubted"
_MOST_NAMED = 6

HEADLINES = {
    "dead": "{gear} stays down against the other relays: this input is wrong, or the fault is real",
    "stuck": "{gear} stays up against the other relays: this input is wrong, or the fault is real",
    "inverted": "{gear} reads the wrong way up: this input is inverted, or the fault is real",
    "swapped": "{gear} and {other} each read as the other should: "
    "these inputs are swapped, or the fault is real",
    "lagging": "{gear} is about {lag} s behind {other}: its clock is wrong, or its relays are slow",
}
READ = {
    (False, False): "{one} was down while {other} was down (times: {count})",
    (False, True): "{one} was down while {other} was up (times: {count})",
    (True, False): "{one} was up while {other} was down (times: {count})",
    (True, True): "{one} was up while {other} was up (times: {count})",
}
DID = {
    "MOVES": "{one} did not change when {other} worked (times: {count})",
    "FIRST": "{one} dropped after {other}, though the train came to it first (times: {count})",
    "RUN": "{one} was that late against {other}, for a train at a steady speed (times: {count})",
    "ECHO": "{one} changed that long after {other}, though they work together (times: {count})",
}
UNWATCHED = "Unwatched meanwhile: {alarms}"
UNWATCHED_AND_MORE = "Unwatched meanwhile: {alarms}, and {count} more"
NONE_UNWATCHED = "No rule reads this input"


def headline(verdict: Verdict) -> Sentence:
    figures = {"gear": verdict.gear, "other": verdict.other, "lag": f"{verdict.lag / 1000:.1f}"}
    wording = HEADLINES[verdict.suspected]
    return Sentence(wording, {k: v for k, v in figures.items() if f"{{{k}}}" in wording})


def evidence(tally: Tally) -> Iterator[Sentence]:
    for (claim, one, read, other, state), count in tally.told.items():
        wording = DID.get(claim) or READ[read, state]
        yield Sentence(wording, {"one": one, "other": other, "count": str(count)})


def unwatched(faults: Sequence[tuple[str, str]]) -> Sentence:
    if not faults:
        return Sentence(NONE_UNWATCHED, {})
    alarms = ", ".join(f"{rule} ({gear})" for rule, gear in faults[:_MOST_NAMED])
    if len(faults) <= _MOST_NAMED:
        return Sentence(UNWATCHED, {"alarms": alarms})
    return Sentence(UNWATCHED_AND_MORE, {"alarms": alarms, "count": str(len(faults) - _MOST_NAMED)})
