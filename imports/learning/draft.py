"""What a survey found, written into a station file's gear, with the evidence for each fact."""

from collections.abc import Collection
from statistics import median
from typing import Any

from imports.drafting.document import GEAR_SECTIONS, Document
from imports.learning.audit import describe_end, describe_way, same_way
from imports.learning.evidence import Fact, Seen
from imports.learning.survey import Survey
from stations.plan import (
    Block,
    CrankHandle,
    Gate,
    Gear,
    Point,
    PointEnd,
    Route,
    Signal,
    Track,
    name_key,
)

_DEFAULT_TIMER_S = 120


class Draft:
    """Gear that the document has placed already is left alone, unless it is `disputed`."""

    def __init__(
        self, survey: Survey, document: Document, disputed: Collection[tuple[str, str]] = ()
    ) -> None:
        self.document, self._survey = document, survey
        self._settled = {(g.NOUN, g.name) for g in survey.plan.gear() if _is_placed(g)} - {
            *disputed
        }
        self._sidings = self._find_sidings()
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
        for name in plan.crank_handles:
            self._miss("crank_handle", name, "does not show which points it is for")

    def _state(self, noun: str, name: str, says: str, evidence: str, **keys: Any) -> None:
        self.facts.append(Fact(noun, name, says, evidence))
        if (noun, name) in self._settled:
            return
        section = self.document.setdefault(GEAR_SECTIONS[noun], {})
        filed = section.get(name) or {}
        if filed.get("kind"):
            keys.pop("kind", None)
        gear = section[name] = filed | {key: value for key, value in keys.items() if value}
        if "relays" in gear:
            gear["relays"] = gear.pop("relays")

    def _miss(self, noun: str, name: str, says: str) -> None:
        if (noun, name) not in self._settled:
            self.unseen.append(Fact(noun, name, says))

    def _find_sidings(self) -> dict[str, str]:
        """A name for the unmonitored line off a point's track, where the file has none for it."""
        tracks = self._survey.plan.tracks
        ends = (end.what for each in self._survey.ends.values() for end in each)
        return {
            end.track: f"{end.track[:50]} siding"
            for end in ends
            if None in (end.toe, end.normal, end.reverse) and not tracks[end.track].next
        }

    def _track(self, name: str) -> None:
        traffic = self._survey.traffic
        if not (neighbours := traffic.neighbours(name)):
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
            if siding := self._sidings.get(name):
                says = f"is unmonitored line off {name}"
                self._state("track", siding, says, evidence, next=[name], boundary=True)
            else:
                self._state("track", name, "is a boundary", evidence, boundary=True)
        if name in self._survey.kinds.berths:
            evidence = (
                f"a home signal's route ends there; trains that stood: {traffic.stands(name)}"
            )
            self._state("track", name, "is a berth", evidence, berth=True)

    def _point(self, name: str) -> None:
        filed = (self.document["points"][name] or {}).get("ends") or []
        ends = [
            {k: end[k] for k in ("name", "relays") if k in end} for end in filed if "name" in end
        ]
        for seen in self._survey.ends.get(name, ()):
            end = seen.what
            siding = self._sidings.get(end.track)
            legs = {k: getattr(end, k) or siding for k in ("track", "toe", "normal", "reverse")}
            _named_end(ends, end).update({leg: track for leg, track in legs.items() if track})
            self._state("point", name, describe_end(end), seen.evidence, ends=ends)
        if name not in self._survey.ends:
            self._miss("point", name, "has no track: trains were not seen to go both ways over it")
        if usual := self._survey.blades[name].operating_time():
            self._state("point", name, f"usually takes {usual.what} s", usual.evidence)

    def _signal(self, name: str) -> None:
        survey = self._survey
        if post := survey.posts.get(name):
            place = post.place.what
            says = f"stands between {place.rear or 'unmonitored line'} and {place.ahead}"
            self._state(
                "signal",
                name,
                says,
                post.place.evidence,
                rear=place.rear or self._sidings.get(place.ahead),
                ahead=place.ahead,
            )
            if (fleeted := survey.fleeted(name)) > 1:
                evidence = f"trains that followed another with its route still locked: {fleeted}"
                self._state("signal", name, "can be fleeted", evidence, semi_automatic=True)
        else:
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
            self._miss("gate", name, "has no track: the times that it was closed single none out")
            return
        track = crossing.track
        approach = [each for each in crossing.approach if each not in self._survey.kinds.berths]
        says = f"is on or beside {track.what}, and closed for all its trains"
        self._state("gate", name, says, track.evidence, track=track.what, approach=approach)

    def _block(self, name: str) -> None:
        if signal := self._survey.blocks.get(name):
            says = f"gives line clear to {signal.what}"
            self._state("block", name, says, signal.evidence, signal=signal.what)
        else:
            self._miss("block", name, "has no signal: no train was seen to use its line clear")


def _is_placed(gear: Gear) -> bool:
    """The file says where it is."""
    match gear:
        case Track(next=where) | Route(tracks=where) | CrankHandle(points=where):
            return bool(where)
        case Signal(ahead=place) | Gate(track=place) | Block(signal=place):
            return bool(place)
        case Point(ends=ends):
            return any(end.track for end in ends)
    return False


def _named_end(ends: list[Document], end: PointEnd) -> Document:
    """The end whose name the track bears, or a new one. Nothing else tells one from the other."""
    for each in ends:
        if "track" not in each and name_key(end.track).startswith(name_key(each["name"])):
            return each
    ends.append({})
    return ends[-1]
