"""The parts of inputs whose names say nothing, from how they behave.

Nothing makes a track relay move but a train, and tracks drop and clear in turn. A signal's controls
drop just after a track does, and its lamps follow them. A point's two detections take turns, some
seconds apart, and a command comes just before.
"""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from statistics import mean, median

from imports.learning.evidence import Seen, commonest
from imports.learning.history import History, Trace, lags
from imports.learning.joints import Occupation, follow_trains
from imports.learning.signals import Arrivals, Post
from stations.naming import Part
from stations.plan import name_key

_REACTS_MS = 1500
_THROW_MS = (1400, 15_000)
_USUALLY = 0.75
_STEM = re.compile(r"[A-Z]{0,3}\d+")

Told = dict[str, list[tuple[Part, Seen[str]]]]
"""By input: its part, and what showed it. A command may have a part in several points."""


class _Edges:
    """The picks, or the drops, of many inputs in time order."""

    def __init__(self, times: Mapping[str, Sequence[int]]) -> None:
        every = sorted((time, name) for name, each in times.items() for time in each)
        self._times, self._names = [time for time, _ in every], [name for _, name in every]

    def near(self, times: Sequence[int], first: int, last: int) -> Counter[str]:
        """For each input, at how many of `times` it moved within these offsets."""
        counts: Counter[str] = Counter()
        for time in times:
            span = slice(
                bisect_left(self._times, time + first), bisect_right(self._times, time + last)
            )
            counts.update(dict.fromkeys(self._names[span], 1))
        return counts


class Behaviour:
    def __init__(self, history: History, parts: Mapping[str, Part]) -> None:
        self._traces = traces = history.traces
        self._left = {n: t for n, t in traces.items() if n not in parts and (t.picks or t.drops)}
        self._tracks = {
            part.gear: traces[name].inverse if part.inverted else traces[name]
            for name, part in parts.items()
            if part.role == "TPR" and name in traces
        }
        self._gear = {(part.noun, name_key(part.gear)) for part in parts.values()}
        self._named = {name: part for name, part in parts.items() if part.noun == "signal"}
        self._told: Told = defaultdict(list)

    def parts(self) -> Told:
        if self._left:
            self._picks = _Edges({name: trace.picks for name, trace in self._traces.items()})
            self._drops = _Edges({name: trace.drops for name, trace in self._traces.items()})
            self._find_signals(self._find_tracks())
            self._find_points()
        return dict(self._told)

    def _tell(self, name: str, part: Part, why: str, times: int, of: int = 0) -> None:
        self._told[name].append((part, Seen(why, times, max(0, of - times))))
        self._left.pop(name, None)

    def _name(self, noun: str, inputs: Collection[str]) -> str:
        """The number that its inputs' names share, or else a new one."""
        stems = set(map(_stem, inputs))
        fresh = (f"{noun[0].upper()}{number}" for number in range(1, len(self._gear) + 2))
        options = [*filter(None, stems if len(stems) == 1 else ()), *fresh]
        name = next(each for each in options if (noun, each) not in self._gear)
        self._gear.add((noun, name))
        return name

    def _has_cause(self, name: str, times: Sequence[int]) -> bool:
        for edges in (self._picks, self._drops):
            causes = edges.near(times, -_REACTS_MS, -1)
            if any(n >= _USUALLY * len(times) for other, n in causes.items() if other != name):
                return True
        return False

    def _find_tracks(self) -> Arrivals:
        free = {
            name: trace
            for name, trace in self._left.items()
            if trace.share_up > 0.4
            and len(trace.drops) >= 3
            and not self._has_cause(name, trace.drops)
            and not self._has_cause(name, trace.picks)
        }
        traffic = follow_trains(free | self._tracks)
        for name in free:
            trains = traffic.occupations[name]
            in_turn = sum(bool(each.before or each.after) for each in trains)
            if in_turn >= max(3, _USUALLY * len(trains)):
                why = "it drops and picks in turn with other tracks"
                self._tell(name, Part("track", name, "TPR"), why, in_turn, len(trains))
        return Arrivals(traffic)

    def _find_signals(self, arrivals: Arrivals) -> None:
        posts = {name: post for name, t in self._left.items() if (post := arrivals.post(t.drops))}
        claimed: set[Occupation] = set()
        known: dict[Occupation, str] = {}
        for name, part in self._named.items():
            trace = self._traces[name].inverse if part.inverted else self._traces[name]
            backs = {"HR": trace.drops, "RECR": trace.picks}.get(part.role)
            if backs and (post := arrivals.post(backs)):
                known |= dict.fromkeys(post.passings, part.gear)
                claimed.update(post.passings if part.role == "HR" else ())

        def promptness(name: str) -> tuple[int, float]:
            starts = [each.start for each in posts[name].passings]
            return -len(starts), median(lags(starts, self._traces[name].drops, 2500, -100) or [0])

        for name in sorted(posts, key=promptness):
            passings = posts[name].passings
            if (
                name in self._left
                and sum(each in claimed for each in passings) * 2 < len(passings) > 1
            ):
                claimed.update(passings)
                whose = commonest(known.get(each) for each in passings)
                self._find_signal(name, posts[name], whose.what if whose else None)

    def _find_signal(self, first: str, post: Post, named: str | None) -> None:
        """`named` is the signal, if the name of its red lamp has told of it already."""
        hr, passings = self._left.pop(first), post.passings
        roles = {first: ("HR", "it drops as trains pass", len(passings))}
        starts = [each.start for each in passings]
        prompt = median(lags(starts, hr.drops, 2500, -100))
        lamps = []
        for name in self._drops.near(starts, -100, 2500).keys() & self._left.keys():
            trace = self._left[name]
            lag = lags(starts, trace.drops, 2500, -100)
            if all(hr.at(time + 100) for time in trace.picks) and len(lag) >= min(
                2, len(trace.drops)
            ):
                lamps.append((median(lag) > prompt + 45, -len(lag), name))
        higher = [name for slow, _, name in sorted(lamps) if not slow][-2:]
        for name, role in zip(higher[::-1], ("DR", "HHR"), strict=False):
            roles[name] = role, "it picks after HR, and drops with it", len(self._left[name].picks)
        controls = (hr, *(self._left[name] for name in higher))
        steps = sorted(time for each in controls for time in (*each.picks, *each.drops))
        lit = sorted(name for slow, _, name in lamps if slow and self._follows(name, steps))
        roles.update(self._lamps(hr, [self._left[name] for name in higher], lit, passings))
        roles.update(self._red_and_lock(hr, passings))
        repeats_track = len(lags([each.end for each in passings], hr.picks, _REACTS_MS))
        if len(roles) == 1 and repeats_track >= _USUALLY * len(passings):
            return
        signal = named or self._name("signal", roles)
        filled = {part.role for part in self._named.values() if part.gear == named}
        if not higher and name_key(first).removeprefix(signal).startswith("D"):
            green = {"HR": "DR", "HECR": "DECR"}
            roles = {n: (green.get(role, role), why, k) for n, (role, why, k) in roles.items()}
        for name, (role, why, times) in roles.items():
            if role not in filled:
                self._tell(name, Part("signal", signal, role), why, times)
        if "ASR" not in filled and all(role != "ASR" for role, _, _ in roles.values()):
            self._find_locking(signal, hr, passings)

    def _find_locking(self, signal: str, hr: Trace, passings: list[Occupation]) -> None:
        """An electronic interlocking says "locked" where a relay says "free"."""
        for name, times in self._picks.near(hr.picks, -_REACTS_MS, -1).most_common():
            trace = self._left.get(name)
            if trace and times >= _USUALLY * max(len(hr.picks), len(trace.picks)):
                held = sum(bool(trace.at(each.end - 1000)) for each in passings)
                if held >= _USUALLY * len(passings):
                    why = (
                        "it is up from just before the signal comes off until the train is through"
                    )
                    self._tell(name, Part("signal", signal, "ASR", True), why, held, len(passings))
                    return

    def _follows(self, name: str, causes: Sequence[int]) -> bool:
        picks = self._traces[name].picks
        return len(lags(causes, picks, _REACTS_MS)) >= _USUALLY * len(picks)

    def _lamps(
        self, hr: Trace, higher: list[Trace], lamps: list[str], passings: list[Occupation]
    ) -> Iterator[tuple[str, tuple[str, str, int]]]:
        times = [each.start - 500 for each in passings]
        green = [bool(higher and higher[-1].at(time)) for time in times]
        double = [len(higher) > 1 and bool(higher[0].at(time)) for time in times]
        called = {
            "DECR": green,
            "HECR": [not each for each in green],
            "HHECR": [two and not go for two, go in zip(double, green, strict=True)],
        }
        for role, wanted in called.items():
            for name in lamps if any(wanted) else ():
                burning = (bool(self._left[name].at(time)) for time in times)
                agree = sum(a == b for a, b in zip(burning, wanted, strict=True))
                if agree >= 0.9 * len(times):
                    yield name, (role, "it is lit when the controls call for that aspect", agree)
                    lamps.remove(name)
                    break

    def _red_and_lock(
        self, hr: Trace, passings: list[Occupation]
    ) -> Iterator[tuple[str, tuple[str, str, int]]]:
        for role, offsets, why in (
            ("RECR", (0, _REACTS_MS), "it goes out as the signal comes off"),
            ("ASR", (-_REACTS_MS, -1), "it drops just before the signal comes off"),
        ):
            for name, times in self._drops.near(hr.picks, *offsets).most_common():
                trace = self._left.get(name)
                if (
                    trace
                    and times >= _USUALLY * max(len(hr.picks), len(trace.drops))
                    and not any(trace.at(each.start - 500) for each in passings)
                ):
                    yield name, (role, why, times)
                    break

    def _find_points(self) -> None:
        found = list(self._detections())
        rests = defaultdict(list)
        for name in (name for sides in found for side in sides for name in side):
            rests[_ending(name)].append(self._traces[name].share_up)
        commands = dict(self._left)
        for sides in found:
            sides.sort(key=lambda side: -mean(mean(rests[_ending(name)]) for name in side))
            point = self._name("point", [name for side in sides for name in side])
            apart = max(map(len, sides)) > 1
            for side, letter in zip(sides, "NR", strict=True):
                for name, end in zip(side, _ends(point, side), strict=True):
                    moves = len(self._traces[name].picks) + len(self._traces[name].drops)
                    why = "it takes turns with the other detection; normal is where it mostly lies"
                    self._tell(
                        name, Part("point", end if apart else point, f"{letter}WKR"), why, moves
                    )
                    commands.pop(name, None)
            for side, role in zip(sides, ("RWR", "NWR"), strict=True):
                self._find_command(point, role, self._traces[side[0]].drops, commands)

    def _detections(self) -> Iterator[list[list[str]]]:
        """For each point, the relays that are up in one position, and those up in the other."""
        opposite: dict[str, set[str]] = defaultdict(set)
        for name, trace in self._left.items():
            for other, times in self._picks.near(trace.drops, *_THROW_MS).items():
                if other in self._left and self._take_turns(name, other, times):
                    opposite[name].add(other)
                    opposite[other].add(name)
        done: set[str] = set()
        for name in sorted(opposite, key=lambda each: (-len(opposite[each]), each)):
            far = opposite[name] - done
            if name not in done and far:
                near = {each for other in far for each in opposite[other]} - far - done
                done |= near | far
                yield [sorted(near), sorted(far)]

    def _take_turns(self, name: str, other: str, times: int) -> bool:
        one, two = self._traces[name], self._traces[other]
        back = len(lags(two.drops, one.picks, *reversed(_THROW_MS)))
        akin = _stem(name) and _stem(name) == _stem(other)
        enough = times + back >= (1 if akin else 6)
        moves = len(one.drops) + len(one.picks) + len(two.drops) + len(two.picks)
        together = any(two.at(t) for t in one.picks) or any(one.at(t) for t in two.picks)
        always_one = one.share_up + two.share_up > 0.9
        return enough and always_one and not together and 2 * (times + back) >= 0.6 * moves

    def _find_command(
        self, point: str, role: str, throws: Sequence[int], inputs: Mapping[str, Trace]
    ) -> None:
        before = {
            name: lags(inputs[name].picks, throws, 1000)
            for name, times in self._picks.near(throws, -1000, 0).items()
            if name in inputs and times >= _USUALLY * len(throws)
        }
        if before:
            name = min(before, key=lambda each: (-len(before[each]), median(before[each])))
            why = "it picks just before the detection is lost"
            self._tell(name, Part("point", point, role), why, len(before[name]), len(throws))


def _stem(name: str) -> str:
    return found[0] if (found := _STEM.match(name_key(name))) else ""


def _ending(name: str) -> str:
    """What is left of a name without its number and end. Like endings mean like roles."""
    return re.sub(r"^[A-Z]{0,3}\d+[A-D]?", "", name_key(name)) or name


def _ends(point: str, side: list[str]) -> list[str]:
    letters = [name_key(name).removeprefix(point)[:1] for name in side]
    told = len(set(letters)) == len(letters) and set(letters) <= set("ABCD")
    return [point + (each if told else chr(ord("A") + at)) for at, each in enumerate(letters)]
