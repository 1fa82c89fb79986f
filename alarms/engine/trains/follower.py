"""Takes a station's relays as they change, and keeps the picture up to date."""

from collections.abc import Mapping, Sequence
from typing import Any

from alarms.engine.circuit import FAR_OFF
from alarms.engine.trains.beliefs import Claim, Move, Occupation, Train
from alarms.engine.trains.claims import REGAIN, TOGETHER, claims_on, run_on
from alarms.engine.trains.layout import Layout
from alarms.engine.trains.picture import Picture
from alarms.engine.trains.settling import settle
from stations.readings import Value

_WAITS = {
    Move.START: REGAIN,
    Move.SET_BACK: REGAIN,
    Move.START_PAST_RED: TOGETHER,
    Move.TRAIL_POINTS: TOGETHER,
    Move.ENTER: TOGETHER,
    Move.ENTER_WRONG_WAY: TOGETHER,
    Move.UNLIKELY: 110_000,  # so that a failure is still confirmed in its 120 s
}
"""How long a claim waits to be borne out. Then it is believed, unless it is unlikely."""
_OUT_OF_ORDER = 5000
"""A slow relay, or a second logger's clock, may show a track dropping after the one beyond it."""
_ONE_CABLE = 350
"""Tracks that do not adjoin have failed together only if they drop as close as this."""
_STILL_MOVING = 60_000
_FORGET = 300_000
"""A train that has vanished is taken to have been lifted off, or never to have been."""


class Follower:
    """Its beliefs depend on the readings alone. Call `expire` whenever the time reaches `due`."""

    def __init__(self, layout: Layout, saved: Mapping[str, Any] | None = None) -> None:
        self._layout, self.picture = layout, Picture(layout, saved)
        self._tell = self.picture.changed.add
        self._timers: dict[str, int] = dict(saved["timers"]) if saved else {}
        self._last_unexplained: int = saved["last_unexplained"] if saved else -FAR_OFF
        self.due = min(self._timers.values(), default=FAR_OFF)

    def saved(self) -> dict[str, Any]:
        own = {"timers": dict(self._timers), "last_unexplained": self._last_unexplained}
        return self.picture.saved() | own

    def inputs(self) -> dict[str, Value]:
        """What it last had of each."""
        picture = self.picture
        values: dict[str, Value] = {name: s[0] for name, s in picture.lineside.inputs.items()}
        for name, tracks in self._layout.track_inputs.items():
            track, occupied = tracks[0]
            values[name] = picture.down[track] == occupied if track in picture.down else None
        return values

    def begin(
        self, time: int, values: Mapping[str, Value], failed: Mapping[str, int] | None = None
    ) -> None:
        """Start from the inputs as they stand. What is down is a train, unless it has `failed`."""
        for track, since in (failed or {}).items():
            if track in self._layout.sections:
                self.picture.on[track] = Occupation(since, unexplained=True)
        for name, value in sorted(values.items()):
            if name in self._layout.inputs:
                self.take(time, name, value, stated=True)

    def take(self, time: int, name: str, value: Value, stated: bool = False) -> None:
        """A reading of one of the layout's inputs."""
        layout, picture = self._layout, self.picture
        if value is not True and value is not False:
            value = None
        tracks = layout.track_inputs.get(name)
        if tracks is None:
            picture.lineside.inputs[name] = (value, time, stated)
            if stated:
                return
            if name in layout.commanded:
                picture.lineside.note_command(name, time)
            elif name in layout.detections:
                self._look_for_a_burst(layout.detections[name], time)
            return
        for track, occupied in tracks:
            was, down = picture.down.get(track), value is occupied
            if value is None:
                picture.down.pop(track, None)
                picture.lose_sight(track)
            elif was is not down:
                picture.down[track] = down
                if stated or was is None:
                    self._restated(track, down, time)
                elif down:
                    self._dropped(track, time)
                else:
                    self._picked(track, time)

    def expire(self) -> None:
        """Run the timer that is `due`."""
        time, track = min((time, track) for track, time in self._timers.items())
        self._set_timer(track, None)
        occupation = self.picture.on.get(track)
        if occupation is None:
            return
        if occupation.uncertain:
            self._decide(track, occupation, time)
        elif occupation.train and occupation.picked is not None:
            self._stayed_up(track, occupation, occupation.train, occupation.picked, time)

    def _set_timer(self, track: str, time: int | None) -> None:
        if time is not None:
            self._timers[track] = time
        elif self._timers.pop(track, None) is None:
            return
        self.due = min(self._timers.values(), default=FAR_OFF)

    # A track drops.

    def _dropped(self, track: str, time: int) -> None:
        picture = self.picture
        if track in picture.skipped:
            del picture.skipped[track]
        if (occupation := picture.on.get(track)) and occupation.train:
            self._regain(track, occupation)
            return
        occupation = picture.on[track] = Occupation(time)
        if time - self._last_unexplained > _OUT_OF_ORDER and run_on(picture, track, time):
            return
        claims = claims_on(picture, track, time)
        if (not claims or claims[0].move in _WAITS) and self._led_up_to(track, time):
            claims = claims_on(picture, track, time)
        if not claims:
            self._fail(track, occupation)
            self._note_failure(track, occupation)
        elif claims[0].move not in _WAITS:
            self._grant(track, claims[0], claims[1:])
        elif self._failed_with_others(track, claims[0], time):
            self._fail(track, occupation)
        else:
            occupation.claims = claims
            self._set_timer(track, time + _WAITS[claims[0].move])
            self._tell(track)
            if claims[0].move is Move.UNLIKELY:
                self._note_failure(track, occupation)

    def _regain(self, track: str, occupation: Occupation) -> None:
        if occupation.picked is not None and not self._layout.sections[track].entry:
            self.picture.over.append(("without-shunt", track, occupation.picked))
        occupation.picked, occupation.without_shunt = None, False
        self._set_timer(track, None)
        self._tell(track)
        if occupation.train:
            self.picture.trim(occupation.train)

    def _led_up_to(self, track: str, time: int) -> bool:
        """An uncertain track just before this one was a train's, then. True if there is one."""
        picture, found = self.picture, False
        for other in self._layout.sections[track].joints:
            before = picture.on.get(other)
            if before and before.uncertain and time - before.since >= TOGETHER:
                path = before.claims[0].path
                through = len(path) < 2 or self._layout.runs_through(path[-2], other, track)
                if through and picture.lineside.is_open(picture.sections[other].joints[track]):
                    self._bear_out(other, before)
                    found = True
        return found

    def _grant(self, track: str, claim: Claim, rivals: Sequence[Claim]) -> None:
        picture = self.picture
        occupation = picture.on[track]
        occupation.claims = [rival for rival in rivals if rival.train not in (None, claim.train)]
        occupation.sure = claim.move <= Move.RUN_ON
        if claim.train is None:
            train = picture.enter(claim)
        elif claim.move is Move.REGAIN_SHUNT:
            train = occupation.train = picture.trains[claim.train]
            train.tracks.insert(0, track)
            train.cleared, occupation.timed = None, False
            self._tell(track)
            return
        else:
            train = picture.trains[claim.train]
            picture.advance(train, claim, occupation.since)
        if occupation.since - self._last_unexplained <= _OUT_OF_ORDER:
            self._catch_up(train, occupation.since)

    def _catch_up(self, train: Train, time: int) -> None:
        picture, head = self.picture, train.tracks[-1]
        for track in self._layout.sections[head].joints:
            beyond = picture.on.get(track)
            if beyond is None or beyond.train or beyond.left_at or not picture.down.get(track):
                continue
            early = 0 <= time - beyond.since <= _OUT_OF_ORDER
            if early and picture.faces(train, track) and picture.joined(head, track):
                beyond.unexplained = beyond.timed = picture.on[head].timed = False
                signals = self._layout.sections[head].joints[track].signals
                off = next((s.name for s in signals if picture.lineside.is_off(s, time)), None)
                self._grant(track, Claim(Move.RUN_ON, train.number, (head, track), head, off), [])
                return

    # A track that no train is known to have dropped.

    def _fail(self, track: str, occupation: Occupation) -> None:
        if occupation.claims and occupation.claims[0].train:
            occupation.train_beside = occupation.claims[0].path[0]
        occupation.unexplained, occupation.claims = True, []
        self._tell(track)

    def _note_failure(self, track: str, occupation: Occupation) -> None:
        """What dropped with it has failed with it. What dropped before it may have led up to it."""
        picture, time = self.picture, occupation.since
        self._last_unexplained = time
        joints = self._layout.sections[track].joints
        for other in sorted(self._timers):
            before = picture.on.get(other)
            if other == track or not before or not before.uncertain:
                continue
            window = TOGETHER if other in joints else _ONE_CABLE if before.claims[0].train else 0
            if time - before.since < window:
                self._fail(other, before)
                self._fail(track, occupation)
        for other in joints:
            before = picture.on.get(other)
            apart = before and before.unexplained and TOGETHER <= time - before.since <= _FORGET
            if apart and picture.joined(other, track):
                occupation.came_from = other

    def _failed_with_others(self, track: str, claim: Claim, time: int) -> bool:
        if time - self._last_unexplained >= TOGETHER:
            return False
        picture = self.picture
        train = picture.claimant(claim)
        if train and train.running and claim.move is Move.UNLIKELY:
            return False
        # A new train comes into the yard whatever fails elsewhere in it.
        if train and time - self._last_unexplained < _ONE_CABLE:
            return True
        beside = filter(None, map(picture.on.get, self._layout.sections[track].joints))
        return any(on.unexplained and time - on.since < TOGETHER for on in beside)

    def _decide(self, track: str, occupation: Occupation, time: int) -> None:
        claim = occupation.claims[0]
        train = self.picture.claimant(claim)
        if claim.move is not Move.UNLIKELY:
            self._bear_out(track, occupation)
        elif train and len(claim.path) > 2 and time - train.moved < _STILL_MOVING:
            self._set_timer(track, train.moved + _STILL_MOVING)
        else:
            self._fail(track, occupation)

    def _bear_out(self, track: str, occupation: Occupation) -> None:
        """Grant its best claim that still holds."""
        claims = [claim for claim in occupation.claims if self._holds(claim)]
        if claims:
            self._grant(track, claims[0], claims[1:])
        else:
            self._fail(track, occupation)

    def _holds(self, claim: Claim) -> bool:
        picture = self.picture
        if claim.train is None:
            return True
        train = picture.claimant(claim)
        taken = any(picture.on[t].train for t in claim.path[1:-1] if t in picture.on)
        ends = (train.tracks[0], train.tracks[-1]) if train else ()
        return claim.path[0] in ends and not taken

    def _prefer(self, track: str, occupation: Occupation, claim: Claim) -> None:
        """It has turned out to be this claimant's, and so has all that followed from it."""
        picture, wrong = self.picture, occupation.train
        onward: list[str] = []
        if wrong:
            at = wrong.tracks.index(track)
            if at == 0:
                return  # that train has left its own track too
            wrong.tracks, onward = wrong.tracks[:at], wrong.tracks[at + 1 :]
            wrong.behind = wrong.tracks[-2] if at > 1 else picture.on[wrong.tracks[0]].came_from
            wrong.signal, wrong.signalled, occupation.passing = None, False, None
            picture.release(wrong, [])
        self._grant(track, claim, [])
        if train := occupation.train:
            for other in onward:
                train.behind = train.tracks[-1]
                train.tracks.append(other)
                picture.on[other].train = train

    def _look_for_a_burst(self, tracks: Sequence[str], time: int) -> None:
        """Points that lose detection under a train were trailed by whoever they lay against."""
        picture = self.picture
        for track in tracks:
            on = picture.on.get(track)
            if not on or not on.claims or on.sure or time - on.since < TOGETHER:
                continue
            for claim in on.claims:
                if claim.trails and self._holds(claim) and picture.joined(*claim.path[:2]):
                    self._prefer(track, on, claim)
                    break

    # A track picks.

    def _picked(self, track: str, time: int) -> None:
        picture = self.picture
        occupation = picture.on[track]
        train = occupation.train
        if train is None:
            self._recovered(track, occupation, time)
            return
        occupation.unexplained, occupation.left_at = False, None
        tracks, shows = train.tracks, picture.shows_train
        at = tracks.index(track)
        tail = at == 0 or not any(map(shows, tracks[:at]))
        if tail and (shows(tracks[-1]) or any(map(shows, tracks[at + 1 :]))):
            picture.clear_tail(train, track, time)
            return
        occupation.picked, occupation.passing = time, None
        self._set_timer(track, time + REGAIN)
        self._tell(track)
        if tail:
            self._look_for(train)

    def _look_for(self, train: Train) -> None:
        """No track shows it, so it is on one that it was only suspected of dropping."""
        picture = self.picture
        for track, occupation in sorted(picture.on.items()):
            for claim in occupation.claims:
                if claim.train == train.number and self._holds(claim):
                    self._prefer(track, occupation, claim)
                    return
        head = train.tracks[-1]
        for track in self._layout.sections[head].joints:
            other = picture.on[track].train if track in picture.on else None
            if other and other is not train and picture.joined(head, track):
                train.followed = False  # it may be only that one's tail

    def _recovered(self, track: str, occupation: Occupation, time: int) -> None:
        """No train could have come and gone so soon, or none was seen to."""
        picture = self.picture
        if occupation.uncertain and not self._layout.sections[track].entry:
            picture.over.append(("unexplained", track, occupation.since))
        del picture.on[track]
        self._set_timer(track, None)
        self._tell(track)
        chain = [track]
        while onward := self._dropped_after(chain[-1], time):
            chain.append(onward)
        if len(chain) > 1:  # a failure does not move along the line
            for other in chain[1:]:
                picture.on[other].unexplained, picture.on[other].claims = False, []
            picture.new_train(chain[1:], time, chain[-2])

    def _dropped_after(self, track: str, time: int) -> str | None:
        for other in self._layout.sections[track].joints:
            beyond = self.picture.on.get(other)
            if beyond and not beyond.train and beyond.came_from == track and beyond.since < time:
                return other
        return None

    def _stayed_up(
        self, track: str, occupation: Occupation, train: Train, picked: int, time: int
    ) -> None:
        picture = self.picture
        if time - picked > REGAIN and not any(map(picture.shows_train, train.tracks)):
            if train.followed and not occupation.without_shunt:
                picture.over.append(("without-shunt", track, picked))
            picture.release(train, list(train.tracks))
        elif not settle(picture, train, track, picked):
            last = train.tracks[-1]
            unseen = self._time_to_cross_unseen(train, picked)
            picture.on[last].without_shunt = train.followed and not unseen
            self._set_timer(last, time + unseen + (_FORGET if train.followed else REGAIN))
            self._tell(last)

    def _time_to_cross_unseen(self, train: Train, vanished: int) -> int:
        """If it was due to run off its track, the next may have failed to drop. Otherwise 0."""
        picture, head = self.picture, train.tracks[-1]
        if not train.speed or picture.has_stood(train, vanished):
            return 0
        pace, sections = 3600 / train.speed, self._layout.sections
        if vanished - picture.on[head].since < (sections[head].length_m or 0) * pace / 2:
            return 0
        onward = (track for track in sections[head].joints if picture.faces(train, track))
        return round(max((2 * (sections[t].length_m or 1) * pace for t in onward), default=0))

    # A track's state is given, and nobody saw it change.

    def _restated(self, track: str, down: bool, time: int) -> None:
        picture = self.picture
        occupation = picture.on.get(track)
        if occupation and not down:
            occupation.unexplained = False
            if occupation.train:
                picture.lose_sight(track)
                picture.part(occupation.train, track, time)
            else:
                del picture.on[track]
        elif occupation:
            occupation.picked, occupation.without_shunt = None, False
        elif down:
            picture.new_train([track], time)
            picture.on[track].stated = True
        self._tell(track)
