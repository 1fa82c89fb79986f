"""The element at the end of each chain, which raises, confirms and ends one rule's findings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from alarms.engine.circuit import Element, Wires, condition_in
from alarms.engine.findings import Finding
from alarms.language.syntax import Quantity, Rule
from protocols.sentence import PLACEHOLDER, Sentence

if TYPE_CHECKING:
    from alarms.engine.board import Board

MAX_EVIDENCE = 24
MAX_RAISED_A_MINUTE = 120
"""On one piece of gear. A user's rule that raises more is taken to have run away."""


@dataclass(frozen=True, eq=False)
class Watch:
    """One rule applied to one piece of gear."""

    key: str
    rule: Rule
    gear: str
    confirm_after: int | None
    figures: Mapping[str, Quantity]
    evidence: tuple[str, ...]


class Annunciator(Element):
    """Its memory: the earliest that the next finding may begin, and a count for this minute."""

    __slots__ = ("condition", "rule", "watch", "when")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.when, self.condition = groups[0], condition_in(groups[0])
        self.watch: Watch = figures[0]
        self.rule = self.watch.rule

    def triggers(self) -> tuple[Iterable[int], ...]:
        return ((*self.when, self.condition ^ 1),)

    def step(self, board: "Board") -> None:
        key, register = self.watch.key, board.register
        if key not in register.standing:
            if not board.any_of(self.when) or register.is_off(self.rule.name):
                return
            if not self._raise(board):
                return
        finding, holds = register.standing[key], board.wires[self.condition]
        wait = self.watch.confirm_after
        if holds is False:
            _, minute, count = board.memory.get(self.cell) or (0, 0, 0)
            board.memory[self.cell] = [max(board.now, finding.begins + 1), minute, count]
            board.deadlines.pop(self.cell, None)
            register.end(key, board.now, board.at)
        elif holds and wait is not None and not finding.confirmed:
            if board.now > finding.begins + wait:
                register.put(key, replace(finding, confirmed=True, at=board.at))
            else:
                board.start_timer(self.cell, finding.begins + wait + 1)

    def expire(self, board: "Board") -> None:
        if self.watch.key in board.register.standing:
            self.step(board)

    def _raise(self, board: "Board") -> bool:
        watch, rule = self.watch, self.rule
        earliest, minute, count = board.memory.get(self.cell) or (0, 0, 0)
        count = count + 1 if minute == board.now // 60_000 else 1
        board.memory[self.cell] = [earliest, board.now // 60_000, count]
        if count > MAX_RAISED_A_MINUTE and not rule.builtin:
            reason = f"it raised over {MAX_RAISED_A_MINUTE} alarms in a minute on {watch.gear}"
            board.register.switch_off(rule.name, reason, board.now, board.at)
            return False
        inputs = watch.evidence or board.circuit.inputs_behind(self.cell)
        values = (f"{v:g}" for name in inputs if (v := board.measured.get(name)) is not None)
        words = {**watch.figures, "gear": watch.gear, "value": next(values, "?")}
        places = PLACEHOLDER.findall(rule.text)
        sentence = Sentence(rule.text, {place: str(words.get(place, "?")) for place in places})
        finding = Finding(
            rule=rule.name,
            gear=watch.gear,
            begins=max(board.began(self.when), earliest),
            confirmed=watch.confirm_after == 0,
            at=board.at,
            category=rule.category,
            title=rule.title,
            text=str(sentence)[:300],
            sentence=sentence,
            rule_version=rule.version,
            inputs=tuple(inputs[:MAX_EVIDENCE]),
        )
        board.register.put(watch.key, finding)
        return True
