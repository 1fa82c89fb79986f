"""What a survey found, written into a station file's gear, with the evidence for each fact."""

from collections.abc import Collection
from statistics import median
from typing import Any

from imports.drafting.document import GEAR_SECTIONS, Document
from imports.learning.audit import describe_end, describe_way, same_way
from imports.learning.evidence import Fact, Seen
from imports.learning.survey import Survey
from stations.plan import PointEnd, name_key

_DEFAULT_TIMER_S = 120


class Draft:
    """What the document says already is kept, but for gear that is `disputed`."""

    def __init__(
        self, survey: Survey, document: Document, disputed: Collection[tuple[str, str]] = ()
    ) -> None:
        self.document, self._survey, self._disputed = document, survey, disputed
        self.facts: list[Fact] = []
        self.unseen: list[Fact] = []
        plan = survey.plan
        for section, describe in (
            (plan.tracks, self._track),
            (plan.points, self._point),
            (plan.signals, self._signal),
            ({**plan.routes, **survey.routes}, self._route),
            (plan.gates, self._gate),
            (plan.blocks, self._block),
        ):
            for name in section:
                describe(name)
        for name, handle in plan.crank_handles.items():
            if not handle.points:
                self._miss("crank_handle", name, "does not show which points it is for")

    def _state(self, noun: str, name: str, says: str, evidence: str, **keys: Any) -> None:
        stated = {key: value for key, value in keys.items() if value}
        section = self.document.setdefault(GEAR_SECTIONS[noun], {})
        filed = section.get(name) or {}
        overrules = (noun, name) in self._disputed and "kind" not in stated
        kept = {} if overrules else {key: value for key, value in filed.items() if value}
        gear = section[name] = {**filed, **stated, **kept}
        if "relays" in gear:
            gear["relays"] = gear.pop("relays")
        self.facts.append(Fact(noun, name, says, evidence))

    def _miss(self, noun: str, name: str, says: str) -> None:
        self.unseen.append(Fact(noun, name, says))

    def _track(self, name: str) -> None:
        traffic = self._survey.traffic
        if not (neighbours := traffic.neighbours(name)):
            if not self._survey.plan.tracks[name].next:
                self._miss("track", name, "had no train that went to or from another track")
            return
        counts = ", ".join(f"{times:,} to or from {other}" for other, times in neighbours.items())
        self._state(
            "track",
            name,
            f"joins {', '.join(neighbours)}",
            f"trains: {counts}",
            next=[*dict.fromkeys([*self._survey.plan.tracks[name].next, *neighbours])],
        )
        if boundary := traffic.boundaries.get(name):
            evidence = f"trains that appeared or vanished there: {boundary.times:,}"
            self._state("track", name, "is a boundary", evidence, boundary=True)
        if name in self._survey.kinds.berths:
            evidence = (
                f"a home signal's route ends there; trains that stood: {traffic.stands(name)}"
            )
            self._state("track", name, "is a berth", evidence, berth=True)

    def _point(self, name: str) -> None:
        ends = (self.document["points"][name] or {}).get("ends") or []
        placed = any(end.track for end in self._survey.plan.points[name].ends)
        if ("point", name) in self._disputed:
            ends = [
                {k: end[k] for k in ("name", "relays") if k in end} for end in ends if "name" in end
            ]
        elif placed:
            ends = []
        for seen in self._survey.ends.get(name, ()):
            end = seen.what
            legs = {leg: getattr(end, leg) for leg in ("track", "toe", "normal", "reverse")}
            _named_end(ends, end).update({leg: track for leg, track in legs.items() if track})
            self._state("point", name, describe_end(end), seen.evidence, ends=ends)
        if name not in self._survey.ends and not placed:
            self._miss("point", name, "has no track: trains were not seen to go both ways over it")
        if usual := self._survey.blades[name].operating_time():
            self._state("point", name, f"usually takes {usual.what} s", usual.evidence)

    def _signal(self, name: str) -> None:
        survey = self._survey
        if post := survey.posts.get(name):
            place = post.place.what
            says = f"stands between {place.rear or 'unmonitored line'} and {place.ahead}"
            self._state(
                "signal", name, says, post.place.evidence, rear=place.rear, ahead=place.ahead
            )
            if (fleeted := survey.fleeted(name)) > 1:
                evidence = f"trains that followed another with its route still locked: {fleeted}"
                self._state("signal", name, "can be fleeted", evidence, semi_automatic=True)
        elif not survey.plan.signals[name].ahead:
            self._miss("signal", name, "has no place: no train was seen to put it back")
        if name in survey.kinds.signals:
            kind, why = survey.kinds.signals[name]
            self._state("signal", name, f"is of the kind {kind}", why, kind=kind)
        elif post and not survey.plan.signals[name].kind:
            self._miss("signal", name, "is of a kind that the trains did not show")
        if runs := survey.timer_runs(name):
            self._timer(name, runs)

    def _timer(self, name: str, runs: list[int]) -> None:
        """Only whole minutes are taken as meant. Any other time may be a timer that has drifted."""
        seconds = median(runs) / 1000
        near = sum(abs(run / 1000 - seconds) < 0.05 * seconds for run in runs)
        usual, meant = Seen(seconds, near, len(runs) - near), 60 * round(seconds / 60)
        self._state("signal", name, f"has a timer of {seconds:.0f} s", usual.evidence)
        if near > 1 and meant != _DEFAULT_TIMER_S and abs(seconds - meant) < 0.03 * meant:
            settings = self.document
            for key in ("rules", "all", "gear", name):
                settings[key] = settings = settings.get(key) or {}
            settings.setdefault("timer", f"{meant} s")

    def _route(self, name: str) -> None:
        if not (seen := self._survey.routes.get(name)):
            if not self._survey.plan.routes[name].tracks:
                self._miss("route", name, "has no tracks: no train was seen to use it")
            return
        route = seen.what
        kind, _ = self._survey.kinds.signals.get(route.signal, ("", ""))
        if kind == "automatic" and len(route.tracks) == 1 and name not in self._survey.plan.routes:
            return  # the signal's own `ahead` says as much
        filed = (each for each in self._survey.plan.routes.values() if each.signal == route.signal)
        if name not in self._survey.plan.routes:
            name = next((each.name for each in filed if same_way(self._survey, each, route)), name)
        self._state(
            "route",
            name,
            f"runs {describe_way(route)}",
            seen.evidence,
            signal=route.signal,
            exit=route.exit,
            tracks=list(route.tracks),
            points=dict(route.points),
            gates=list(route.gates),
            indicator=route.indicator,
            slot=route.slot,
        )

    def _gate(self, name: str) -> None:
        if not (crossing := self._survey.crossings.get(name)):
            if not self._survey.plan.gates[name].track:
                self._miss(
                    "gate", name, "has no track: the times that it was closed single none out"
                )
            return
        track = crossing.track
        approach = [each for each in crossing.approach if each not in self._survey.kinds.berths]
        says = f"is on or beside {track.what}, and closed for all its trains"
        self._state("gate", name, says, track.evidence, track=track.what, approach=approach)

    def _block(self, name: str) -> None:
        if signal := self._survey.blocks.get(name):
            says = f"gives line clear to {signal.what}"
            self._state("block", name, says, signal.evidence, signal=signal.what)
        elif not self._survey.plan.blocks[name].signal:
            self._miss("block", name, "has no signal: no train was seen to use its line clear")


def _named_end(ends: list[Document], end: PointEnd) -> Document:
    """The end whose name the track bears, or a new one. Nothing else tells one from the other."""
    for each in ends:
        if "track" not in each and name_key(end.track).startswith(name_key(each["name"])):
            return each
    ends.append({})
    return ends[-1]
