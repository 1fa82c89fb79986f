"""Findings made by hand, to test what is done with them apart from the rules that find them."""

from alarms.engine import INPUT_DOUBTED, Doubt, Finding, Sentence
from tests.alarms.support import START


def finding(rule, gear, begins=0, lasts=None, *, under=None, **fields):
    """Times are in seconds. `under` is the finding that leads its incident."""
    begins = START + 1000 * begins
    ends = None if lasts is None else begins + 1000 * lasts
    usual = {"confirmed": True, "category": "maintenance", "text": f"{gear} has failed"}
    return Finding(
        rule=rule, gear=gear, begins=begins, ends=ends, at=ends or begins,
        root=under and under.identity, title=rule.replace("-", " ").capitalize(), **usual | fields,
    )  # fmt: skip


def passing(begins, **fields):
    return finding("signal-passed-at-danger", "S1", begins, 20, category="safety", **fields)


def doubt(begins=0, lasts=None):
    unwatched = (("signal-flew-back", "S1"), ("signal-passed-at-danger", "S1"))
    return finding(
        INPUT_DOUBTED, "S1HR", begins, lasts, inputs=("S1HR",),
        text="S1HR stays down: this input is wrong, or the fault is real",
        story=(Sentence("{times} trains passed while it was down", {"times": "3"}),),
        doubt=Doubt("dead", unwatched=unwatched),
    )  # fmt: skip
