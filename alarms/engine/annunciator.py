"""The element at the end of each chain, which raises, confirms and ends one rule's findings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from alarms.engine.circuit import ALWAYS, NEVER, Element, Wires, condition_in
from alarms.engine.findings import Finding
from alarms.engine.stories import FIGURES, Scene, duration, told
from alarms.language.syntax import Quantity, Rule
from alarms.yard.train_words import StoryFigure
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
    shown: Mapping[str, StoryFigure]
    """What its text and story need to be told of the yard."""


class Annunciator(Element):
    """Its memory: the earliest that the next finding may begin, and a count for this minute.

    Its second operand is the events at which a standing finding's story may have more to tell.
    """

    __slots__ = ("condition", "rule", "watch", "when")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.when, self.condition = groups[0], condition_in(groups[0])
        self.watch: Watch = figures[0]
        self.rule = self.watch.rule

    def triggers(self) -> tuple[Iterable[int], ...]:
        return (*self.when, self.condition ^ 1), self.groups[1]

    def step(self, board: "Board") -> None:
        key, register = self.watch.key, board.register
        if key not in register.standing:
            if not board.any_of(self.when) or register.is_off(self.rule.name):
                board.blockers[self.cell + 1] = NEVER
                return
            if not self._raise(board):
                return
        finding, holds = register.standing[key], board.wires[self.condition]
        wait = self.watch.confirm_after
        board.blockers[self.cell + 1] = ALWAYS
        if self.watch.shown and (holds is False or board.any_of(self.groups[1])):
            finding = self._retell(board, finding, board.now if holds is False else None)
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
        inputs = watch.evidence or board.circuit.inputs_behind(self.cell) or board.dropped_together
        values = (f"{v:g}" for name in inputs if (v := board.measured.get(name)) is not None)
        begins = max(board.began(self.when), earliest)
        words = self._figures(board, begins, None)
        if (value := next(values, None)) is not None:
            words["value"] = value
        places = PLACEHOLDER.findall(f"{rule.text} {rule.hindi[1]}")
        sentence = Sentence(rule.text, {place: words.get(place, "?") for place in places})
        finding = Finding(
            rule=rule.name,
            gear=watch.gear,
            begins=begins,
            confirmed=watch.confirm_after == 0,
            at=board.at,
            category=rule.category,
            title=rule.title,
            text=str(sentence)[:300],
            sentence=sentence,
            story=told(rule.story, words),
            rule_version=rule.version,
            inputs=tuple(inputs[:MAX_EVIDENCE]),
        )
        board.register.put(watch.key, finding)
        return True

    def _retell(self, board: "Board", finding: Finding, ends: int | None) -> Finding:
        words = self._figures(board, finding.begins, ends)
        for line in finding.story:
            for name, value in line.figures.items():
                if name not in words or not (
                    name in self.watch.shown and self.watch.shown[name].grows
                ):
                    words[name] = value
        story = told(self.rule.story, words)
        if story != finding.story:
            finding = replace(finding, story=story, at=board.at)
            if ends is None:
                board.register.put(self.watch.key, finding)
            else:  # it is reported once, as it ends
                board.register.standing[self.watch.key] = finding
        return finding

    def _figures(self, board: "Board", begins: int, ends: int | None) -> dict[str, str]:
        watch = self.watch
        words = {name: str(value) for name, value in watch.figures.items()} | {"gear": watch.gear}
        if ends is not None and ends > begins and "lasted" in watch.shown:
            words["lasted"] = duration(ends - begins)
        if board.picture:
            scene = Scene(watch.gear, begins, board.picture, board.dropped_together)
            for name, figure in FIGURES.get(self.rule.kind, {}).items():
                wanted = name in watch.shown and (ends is None or watch.shown[name].grows)
                if wanted and (value := figure(scene)) is not None:
                    words[name] = value
        return words
