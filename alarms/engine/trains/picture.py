"""The yard as the follower sees it, and the moves that change that."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from alarms.engine.trains.beliefs import (
    OUTSIDE,
    Claim,
    Occupation,
    Passing,
    Train,
    as_json,
    occupation_from,
    train_from,
)
from alarms.engine.trains.layout import Joint, Layout
from alarms.engine.trains.lineside import Lineside

STAND = 45_000
"""A train that is so much overdue, and has not been seen to move meanwhile, has stopped."""
_UNCOUPLING = 60_000
_WAIT_BY_RULE = 60_000
_USUAL_KMPH = 25
"""Taken for a train whose speed is not known."""


class Picture:
    def __init__(self, layout: Layout, saved: Mapping[str, Any] | None = None) -> None:
        self.layout, self.sections = layout, layout.sections
        self.changed: set[str] = set()
        """The tracks about which a belief may have changed. Whoever reads it empties it."""
        self.over: list[tuple[str, str, int]] = []
        """Beliefs that were reached only as they ended: word, track and beginning. Likewise."""
        self.lineside = Lineside(layout, saved["lineside"] if saved else None)
        self.down: dict[str, bool] = {}
        """Of the tracks whose relay is known."""
        self.trains: dict[int, Train] = {}
        self.on: dict[str, Occupation] = {}
        self.skipped: dict[str, tuple[str, str]] = {}
        """Tracks that have not dropped since a train crossed them, from and to where."""
        self._numbered = 0
        if saved:
            self.down = dict(saved["down"])
            self.trains = {train["number"]: train_from(train) for train in saved["trains"]}
            self.on = {name: occupation_from(o, self.trains) for name, o in saved["on"].items()}
            self.skipped = {name: tuple(skip) for name, skip in saved["skipped"].items()}
            self._numbered = saved["numbered"]

    def saved(self) -> dict[str, Any]:
        return {
            "lineside": self.lineside.saved(),
            "down": dict(self.down),
            "trains": [as_json(train) for train in self.trains.values()],
            "on": {name: as_json(occupation) for name, occupation in self.on.items()},
            "skipped": {name: list(skip) for name, skip in self.skipped.items()},
            "numbered": self._numbered,
        }

    # Questions.

    def shows_train(self, track: str) -> bool:
        """Whether its relay is down for a train, and will pick when that has gone."""
        return self.down.get(track) is True and not self.on[track].unexplained

    def is_dark(self, track: str) -> bool:
        """Whether a train could cross it unseen: it is not monitored, not known, or has failed."""
        down = self.down.get(track)
        return down is None or (down and self.on[track].unexplained)

    def joined(self, one: str, other: str) -> bool:
        is_open, sections = self.lineside.is_open, self.sections
        return is_open(sections[one].joints[other]) and is_open(sections[other].joints[one])

    def faces(self, train: Train, track: str) -> bool | None:
        """Whether `track`, a neighbour of its head's, is in front of it."""
        if train.behind is None:
            return None
        return self.layout.runs_through(train.behind, train.tracks[-1], track)

    def delay(self, train: Train, time: int) -> int:
        """How much longer its head has been on its track than running through would take."""
        head = train.tracks[-1]
        running = (self.sections[head].length_m or 0) * 3600 / (train.speed or _USUAL_KMPH)
        return max(0, round(time - self.on[head].since - running))

    def has_stood(self, train: Train, time: int) -> bool:
        unseen = train.pause >= STAND or time - train.moved >= STAND
        return unseen and self.delay(train, time) >= STAND

    def may_pass_by_rule(self, train: Train, ahead: str, time: int) -> bool:
        """It has waited its minute at an automatic or gate signal (General Rule 9.02)."""
        signals = self.sections[train.tracks[-1]].joints[ahead].signals
        permissive = any(signal.kind in ("automatic", "gate") for signal in signals)
        return permissive and self.delay(train, time) >= _WAIT_BY_RULE

    def claimant(self, claim: Claim) -> Train | None:
        """None if it has gone, or has moved on since."""
        train = None if claim.train is None else self.trains.get(claim.train)
        if train and train.tracks[-1] == claim.head and claim.path[0] in train.tracks:
            return train
        return None

    # Moves.

    def new_train(self, tracks: list[str], time: int, behind: str | None = None) -> Train:
        self._numbered += 1
        train = self.trains[self._numbered] = Train(self._numbered, tracks, time, behind)
        for track in tracks:
            occupation = self.on.setdefault(track, Occupation(time, timed=False))
            occupation.train = train
            self.changed.add(track)
        return train

    def enter(self, claim: Claim) -> Train:
        """A new train comes from outside the yard, or out of a track that cannot show it."""
        *unseen, track = claim.path
        occupation = self.on[track]
        occupation.came_from, occupation.claims = unseen[-1] if unseen else OUTSIDE, []
        train = self.new_train([track], occupation.since, occupation.came_from)
        if unseen:
            self._pass(train, self.sections[unseen[-1]].joints[track], claim.signal, train.moved)
        return train

    def advance(self, train: Train, claim: Claim, time: int) -> None:
        """Take the train along the claim's path, as it did at `time`."""
        origin, first = claim.path[:2]
        turns = origin != train.tracks[-1] or self.faces(train, first) is False
        delay = self.delay(train, time)
        if turns or self.has_stood(train, time):
            for track in train.tracks:
                self.on[track].stood_on = True
            train.speed = train.cleared = None
        elif len(claim.path) == 2:
            self.time_head(train, time)
        if turns:
            self.reverse(train, origin)
        for before, track in pairwise(claim.path):
            if track not in self.on:
                self.on[track] = Occupation(time, timed=False)
                if claim.skips and self.down.get(track) is False:
                    self.skipped[track] = (before, claim.path[-1])
            self.step(train, track, time, claim.signal, delay)
        self.on[first].trailed = claim.trails
        if self.on[train.tracks[0]].picked is not None:
            self.trim(train)

    def step(self, train: Train, track: str, time: int, off: str | None, delay: int) -> None:
        """Its head goes on to the next track, past `off` if that is a signal there."""
        before, occupation = train.tracks[-1], self.on[track]
        occupation.train, occupation.came_from = train, before
        if time - train.moved >= _UNCOUPLING and len(train.tracks) == 1:
            self.on[before].stood_on = True  # for all that is known, however slowly it came
        joint = self.sections[before].joints[track]
        if joint.signals:
            at_on = self._pass(train, joint, off, time)
            if not occupation.unexplained:
                occupation.passing = Passing(before, at_on, delay, train.speed)
                train.untimed |= at_on
        train.tracks.append(track)
        train.behind, train.pause, train.followed = before, 0, True
        if time > train.moved:
            train.moved = time
        self.changed.add(track)

    def reverse(self, train: Train, head: str) -> None:
        if head != train.tracks[-1]:
            train.tracks.reverse()
        train.behind = train.tracks[-2] if len(train.tracks) > 1 else None
        train.speed = train.cleared = train.signal = None
        train.signalled = False
        for track in train.tracks:
            self.on[track].timed, self.on[track].came_from = False, None
            self.changed.add(track)

    def trim(self, train: Train) -> None:
        """Let go of the tracks behind the last that shows it."""
        shown = [at for at, track in enumerate(train.tracks) if self.shows_train(track)]
        self.release(train, train.tracks[: shown[0] if shown else -1])

    def release(self, train: Train, tracks: list[str]) -> None:
        """The train is no longer on these."""
        for track in tracks:
            train.tracks.remove(track)
            occupation = self.on[track]
            if occupation.unexplained:
                occupation.train = occupation.came_from = None
            else:
                del self.on[track]
            self.changed.add(track)
        if not train.tracks:
            del self.trains[train.number]
        elif self.down.get(head := train.tracks[-1]) is False and self.on[head].picked is None:
            self.release(train, [head])  # it was believed only of the way to one of those

    def lose_sight(self, track: str) -> None:
        """Whatever was on it may since have done anything."""
        if (occupation := self.on.get(track)) and (train := occupation.train):
            train.followed = occupation.timed = False
            train.cleared, occupation.stood_on = None, True
        self.changed.add(track)

    def part(self, train: Train, track: str, time: int) -> None:
        """The track is said to be clear. What is left on either side of it may be a train."""
        at = train.tracks.index(track)
        clear = [one for one in train.tracks[: at + 1] if self.down.get(one) is False]
        behind = [one for one in train.tracks[:at] if one not in clear]
        for one in behind:
            train.tracks.remove(one)
            self.new_train([one], time)
        self.release(train, clear)

    def clear_tail(self, train: Train, track: str, time: int) -> None:
        """The track has picked behind a train that another still shows."""
        tracks, length = train.tracks, self.sections[track].length_m
        if tracks[0] != track:
            self.release(train, tracks[: tracks.index(track)])
        elif (
            train.untimed and length and train.cleared and train.cleared == self.on[track].came_from
        ):
            self._note_speed(train, length, train.cleared_at, time)
        train.note_movement(time)
        train.cleared, train.cleared_at = track, time
        del tracks[0], self.on[track]
        self.changed.add(track)

    def time_head(self, train: Train, time: int) -> None:
        """It has just run through its track."""
        head = train.tracks[-1]
        occupation, length = self.on[head], self.sections[head].length_m
        if length and occupation.timed:
            self._note_speed(train, length, occupation.since, time)
            if (passing := occupation.passing) and passing.speed is None:
                passing.speed = train.speed
                self.changed.add(head)

    def _note_speed(self, train: Train, length_m: float, began: int, time: int) -> None:
        if not 0 < time - began < length_m * 3600:  # under 1 km/h is a stop
            return
        train.speed = length_m * 3600 / (time - began)
        if self.layout.speed_read:
            self.changed.update(train.tracks)
        if train.untimed:
            train.untimed = False
            for track in train.tracks:
                passing = self.on[track].passing
                if passing and passing.speed is None:
                    if self.on[track].since <= began:
                        passing.speed = train.speed
                        self.changed.add(track)
                    else:
                        train.untimed = True

    def _pass(self, train: Train, joint: Joint, off: str | None, time: int) -> bool:
        """Note the signals that it passes. True if it has no authority to."""
        for signal in joint.signals:
            if signal.name == off or (off is not None and self.lineside.is_off(signal, time)):
                train.signal, train.signalled = signal.name, signal.is_main
                return False
        if not joint.signals or self.is_on_route(train, joint, time):
            return False
        train.signal, train.signalled = joint.signals[0].name, False
        return True

    def is_on_route(self, train: Train, joint: Joint, time: int) -> bool:
        """As a running move is when it passes a ground shunt signal at ON."""
        ground_signal = joint.signals[0].kind == "shunt"
        if train.signal is None:  # it may have been on its way when the log began
            return any(self.lineside.is_in_use(signal, time) for signal in joint.routes_from)
        if train.signal not in self.layout.routed:
            return ground_signal and train.signalled
        covered = any(signal.name == train.signal for signal in joint.routes_from)
        return covered and (ground_signal or train.signalled)
