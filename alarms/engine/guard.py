"""Keeps from the rules the relay drops that say nothing about the gear.

Every drop is held for a quarter of a second, and all that follows it waits too. Then:

- If it was back within 50 ms it was contact bounce, and never happened.
- If ten or more dropped with it, they have one cause, and each is unknown until it returns.
- A track or lamp relay is held for 2 s, since analog inputs are scanned slowly. If its supply fails
  meanwhile it is unknown from before the drop, until 2 s after the supply is back.

Otherwise the readings go on to the boards with their own times, as if nothing had happened.
"""

from collections import deque
from collections.abc import Collection, Mapping
from typing import Any

from alarms.engine.board import Board
from alarms.engine.circuit import BOUNCE, DROPPED_TOGETHER, FAR_OFF
from alarms.engine.holding import Holding
from alarms.engine.together import FEWEST, WINDOW, dead_with, have_one_cause
from alarms.engine.wiring import UNREAD, Wiring
from stations.readings import Value

MARGIN = 2000
HOLD = WINDOW + BOUNCE
"""A drop is judged when the engine's time is this much past it."""
_JOINING = 500
"""What drops so soon after the first of many is one of them, or follows from them."""
_STRAGGLING = 180_000
"""Once most are back, the rest are waited for so long: they may be rightly down by now."""


class Guard:
    """It keeps `latest`, the record of every input, from which sight is restored."""

    def __init__(
        self,
        wiring: Wiring,
        prompt: Board,
        guarded: Board,
        latest: dict[str, Value],
        saved: Mapping[str, Any] | None = None,
    ) -> None:
        saved = saved or {}
        self._wiring, self._inputs, self._latest = wiring, wiring.wired, latest
        self._prompt = Holding(prompt, saved.get("held_prompt", ()))
        self._guarded = Holding(guarded, saved.get("held", ()))
        self._lost: dict[str, int | None] = {
            name: end for name, end in saved.get("lost", {}).items() if name in wiring.fed
        }
        """Supplies that are lost or only just back; for the latter, when their margin ends."""
        self._supply_failed: int = saved.get("supply_failed", -FAR_OFF)
        self._drops: deque[tuple[int, str]] = deque(map(tuple, saved.get("drops", ())))
        """Those of the last quarter second, and perhaps a few more."""
        self._fallen: set[str] = set(saved.get("fallen", ()))
        """The inputs that dropped together and are not back."""
        self._beside: set[str] = set(saved.get("beside", ()))
        """Those that were down already, on the same card."""
        self._beside_until: int = saved.get("beside_until", FAR_OFF)
        self._fell_at: int = saved.get("fell_at", -FAR_OFF)
        self._given_up_at: int = saved.get("given_up_at", FAR_OFF)
        self._counted_at: int = saved.get("counted_at", FAR_OFF)
        guarded.dropped_together = list(saved.get("dropped_together", ()))
        self._review()

    def saved(self) -> dict[str, Any]:
        return {
            "held": self._guarded.saved(),
            "held_prompt": self._prompt.saved(),
            "lost": dict(self._lost),
            "supply_failed": self._supply_failed,
            "drops": [list(drop) for drop in self._drops],
            "fallen": sorted(self._fallen),
            "beside": sorted(self._beside),
            "beside_until": self._beside_until,
            "fell_at": self._fell_at,
            "given_up_at": self._given_up_at,
            "counted_at": self._counted_at,
            "dropped_together": list(self._guarded.board.dropped_together),
        }

    def switch_on(self) -> None:
        """Give the boards every input as they should know it. A supply that is low is lost."""
        for name in self._wiring.fed:
            if _is_below(self._latest.get(name), self._wiring.lost_below[name]):
                self._lost[name] = None
        self._review()
        together = {DROPPED_TOGETHER: bool(self._fallen) and self._given_up_at == FAR_OFF}
        for holding in (self._prompt, self._guarded):
            unknown = dict.fromkeys(self._blind)
            holding.board.switch_on({**self._latest, **together, **holding.before(), **unknown})

    def is_blind_to(self, name: str) -> bool:
        return name in self._blind

    def take(self, time: int, name: str, value: Value, stated: bool) -> None:
        """A reading at `time`, to which the guard has been advanced."""
        was = self._latest.get(name)
        if was is value and type(value) is bool:
            return  # as most of a snapshot is
        self._latest[name] = value
        wired = self._inputs.get(name, UNREAD)
        if name in self._blind:
            if name in self._fallen and value is wired.picked:
                self._see_again(time, [name])
            return
        until, drops = time, self._drops
        if value is wired.dropped:
            if was is wired.picked and not stated:
                if self._fallen and time - self._fell_at <= _JOINING:
                    self._lose_together(time, [name])
                    return
                until += HOLD
                if drops and time - drops[-1][0] > HOLD:
                    drops.clear()
                drops.append((time, name))
                if len(drops) >= FEWEST:
                    self._look_for_many()
        elif value is wired.picked:
            if (
                drops
                and time - drops[-1][0] < BOUNCE
                and was is wired.dropped
                and self._bounced(time, name)
            ):
                return
        elif name in self._wiring.lost_below:
            self._watch_supply(time, name, value, was)
        if wired.guarded:
            holding = self._guarded
            if value is wired.unpowered and was is not value:
                holding.queue.append((time, name, value, stated, was, time + MARGIN))
            elif until != time or holding.queue:
                holding.queue.append((time, name, value, stated, was, until))
            else:
                holding.board.take(name, value, stated)
        if wired.prompt:
            holding = self._prompt
            if until != time or holding.queue:
                holding.queue.append((time, name, value, stated, was, until))
            else:
                holding.board.take(name, value, stated)

    def advance(self, time: int) -> None:
        while self._due <= time:
            self._act(self._due)
        prompt = self._prompt
        if prompt.queue or time >= prompt.board.due:
            prompt.release(time)
        else:
            prompt.board.now = time
        if time >= self._guarded.due:
            self._guarded.release(time)

    def finish(self, time: int) -> None:
        """No more readings will come, so nothing is worth waiting for."""
        if self._counted_at != FAR_OFF:
            self._count_drops(time)
        self._prompt.release_all(time)
        self._guarded.release_all(time)

    def next_deadline(self) -> int | None:
        deadlines = (self._prompt.next_deadline(), self._guarded.next_deadline(), self._due)
        return min(
            (time for time in deadlines if time not in (None, FAR_OFF) and time), default=None
        )

    def _review(self) -> None:
        fed = {relay.input for supply in self._lost for relay in self._wiring.fed[supply]}
        self._blind = fed | self._fallen | self._beside
        margins = (end for end in self._lost.values() if end is not None)
        self._due = min(self._counted_at, self._given_up_at, self._beside_until, *margins)

    def _act(self, time: int) -> None:
        self._prompt.release(time - 1)
        self._guarded.release(time - 1)
        if time == self._counted_at:
            self._count_drops(time)
        elif time == self._given_up_at:
            self._see_again(time, list(self._fallen))
        else:
            was_blind = self._blind
            if time == self._beside_until:
                self._beside, self._beside_until = set(), FAR_OFF
            self._lost = {name: end for name, end in self._lost.items() if end != time}
            self._review()
            self._restate(time, was_blind - self._blind)

    def _go_blind(self, time: int) -> None:
        was_blind = self._blind
        self._review()
        for holding in (self._prompt, self._guarded):
            holding.blind(self._blind - was_blind, time)

    def _restate(self, time: int, names: Collection[str]) -> None:
        for holding in (self._prompt, self._guarded):
            for name in sorted(holding.inputs.intersection(names)):
                holding.queue.append((time, name, self._latest.get(name), True, None, time))

    # Bounce.

    def _bounced(self, time: int, name: str) -> bool:
        """If so, the drop is taken back."""
        for drop in reversed(self._drops):
            if time - drop[0] >= BOUNCE:
                break
            if drop[1] == name:
                self._drops.remove(drop)
                if name in self._wiring.unfiltered:
                    break
                for holding in (self._prompt, self._guarded):
                    holding.take_back(name)
                    holding.release(time)
                return True
        return False

    # Many at once.

    def _look_for_many(self) -> None:
        drops = self._drops
        while drops[-1][0] - drops[0][0] > HOLD:
            drops.popleft()
        if len(drops) >= FEWEST and self._counted_at == FAR_OFF:
            first = drops[-FEWEST][0]
            if drops[-1][0] - first <= WINDOW:
                self._counted_at = first + HOLD
                self._due = min(self._due, self._counted_at)

    def _count_drops(self, time: int) -> None:
        first, self._counted_at = self._counted_at - HOLD, FAR_OFF
        drops = [(at, name) for at, name in self._drops if at >= first]
        counted = {name for at, name in drops if at - first <= WINDOW}
        self._drops.clear()
        if not have_one_cause(counted, self._wiring.resting, self._latest):
            for at, name in drops:
                if at > first:
                    self._drops.append((at, name))
                    self._look_for_many()
            self._review()
            return
        if not self._fallen or self._given_up_at != FAR_OFF:
            self._guarded.board.dropped_together = []
            explained = first - self._supply_failed <= MARGIN
            self._given_up_at = FAR_OFF
            if not explained:
                self._guarded.insert((first, DROPPED_TOGETHER, True, False, False, first + MARGIN))
        self._fell_at = first
        names, latest = [name for _, name in drops], self._latest
        self._beside |= dead_with(names, self._wiring.channels, latest)
        self._beside_until = FAR_OFF
        self._lose_together(time, names)
        self._see_again(time, [n for n in names if latest[n] is self._inputs.get(n, UNREAD).picked])

    def _lose_together(self, time: int, names: list[str]) -> None:
        board = self._guarded.board
        board.dropped_together = sorted({*board.dropped_together, *names})
        self._fallen.update(names)
        self._go_blind(time)

    def _see_again(self, time: int, names: list[str]) -> None:
        was_blind = self._blind
        self._fallen.difference_update(names)
        most = min(FEWEST - 1, len(self._guarded.board.dropped_together) // 2)
        if self._given_up_at == FAR_OFF and len(self._fallen) <= most:
            self._guarded.queue.append((time, DROPPED_TOGETHER, False, False, True, time))
            self._given_up_at, self._beside_until = time + _STRAGGLING, time + MARGIN
        if not self._fallen:
            self._given_up_at = FAR_OFF
        self._review()
        self._restate(time, was_blind - self._blind)
        self._prompt.release(time)
        self._guarded.release(time)

    # A lost supply.

    def _watch_supply(self, time: int, supply: str, value: Value, was: Value) -> None:
        threshold = self._wiring.lost_below[supply]
        if not _is_below(value, threshold):
            if value is not None and self._lost.get(supply, time) is None:
                self._lost[supply] = time + MARGIN
                self._due = min(self._due, time + MARGIN)
            return
        if not _is_below(was, threshold) and was is not None:
            self._supply_failed = time
            if self._guarded.before().get(DROPPED_TOGETHER) is False:
                self._guarded.forget([DROPPED_TOGETHER])  # the supply's alarm takes its place
        if supply in self._wiring.fed and self._lost.get(supply, time) is not None:
            self._lost[supply] = None
            self._go_blind(time)
        self._prompt.release(time)
        self._guarded.release(time)


def _is_below(value: Value, threshold: float) -> bool:
    return value is not None and not isinstance(value, bool) and value < threshold
