"""Where a station file and the traffic disagree."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from imports.learning.back_contacts import back_contacts
from imports.learning.evidence import Fact, Seen
from imports.learning.history import History
from imports.learning.survey import Survey
from stations.plan import Plan, PointEnd, Route

FEWEST = 3
"""A fault or an odd move may do anything once or twice."""


@dataclass(frozen=True)
class Audit:
    disagreements: list[Fact]
    unseen: list[Fact]
    """What the file says and no train has tried."""
    notices: list[str]


def audit(plan: Plan, history: History) -> Audit:
    crossed = back_contacts(plan, history)
    survey = Survey(plan, history.with_inverted(crossed))
    return Audit(disagreements(survey, crossed), list(_unseen(survey)), survey.notices)


def disagreements(survey: Survey, crossed: Mapping[str, Seen[str]]) -> list[Fact]:
    """`crossed` are the inputs that the survey has had to read the other way up."""
    says = "is wired the other way from what the file says"
    found = [Fact("input", n, f"{says}: {why.what}", why.evidence) for n, why in crossed.items()]
    for compare in (_tracks, _points, _signals, _routes, _blocks):
        found += compare(survey)
    return found


def _sure(seen: Seen[object] | None) -> bool:
    return seen is not None and seen.times >= FEWEST and seen.share > 0.8


def _monitored(survey: Survey, track: str | None) -> str | None:
    return track if track in survey.traffic.occupations else None


def _reached(survey: Survey, track: str) -> set[str]:
    """Its neighbours in the file, and what lies beyond those that the log does not show."""
    tracks, found = survey.plan.tracks, list(survey.plan.tracks[track].next)
    for each in found:
        if not _monitored(survey, each):
            found += (other for other in tracks[each].next if other not in found)
    return set(found)


def _tracks(survey: Survey) -> Iterator[Fact]:
    for joint, times in survey.traffic.joints.items():
        one, other = sorted(joint)
        if times >= FEWEST and other not in _reached(survey, one):
            says = f"joins {other}, and the file does not say so"
            yield Fact("track", one, says, Seen(joint, times).evidence)
    for name, seen in survey.traffic.boundaries.items():
        beyond = [each for each in _reached(survey, name) if not _monitored(survey, each)]
        if _sure(seen) and not survey.plan.tracks[name].boundary and not beyond:
            says = "has trains that come from or go to no track, and the file makes it no boundary"
            yield Fact("track", name, says, seen.evidence)


def _agrees(survey: Survey, filed: PointEnd, seen: PointEnd) -> bool:
    legs = zip(
        (filed.toe, filed.normal, filed.reverse), (seen.toe, seen.normal, seen.reverse), strict=True
    )
    return filed.track == seen.track and all(_monitored(survey, a) in (b, None) for a, b in legs)


def _points(survey: Survey) -> Iterator[Fact]:
    crowded = [end.track for point in survey.plan.points.values() for end in point.ends]
    for name, ends in survey.ends.items():
        filed = [end for end in survey.plan.points[name].ends if end.track]
        for seen in filter(_sure, ends):
            track = seen.what.track
            # With several points on one track, a leg can lead to more than one neighbour.
            shares = crowded.count(track) > 1 and any(end.track == track for end in filed)
            if not shares and not any(_agrees(survey, end, seen.what) for end in filed):
                said = " and ".join(map(describe_end, filed)) or "has no track"
                says = f"{describe_end(seen.what)}; by the file it {said}"
                yield Fact("point", name, says, seen.evidence)


def _signals(survey: Survey) -> Iterator[Fact]:
    for name, post in survey.posts.items():
        filed, seen = survey.plan.signals[name], post.place.what
        if filed.ahead and not _monitored(survey, filed.ahead):
            continue
        rear_differs = _monitored(survey, filed.rear) and seen.rear not in (filed.rear, None)
        if _sure(post.place) and (filed.ahead != seen.ahead or rear_differs):
            said = f"between {filed.rear or '?'} and {filed.ahead}" if filed.ahead else "nowhere"
            says = f"stands between {seen.rear or '?'} and {seen.ahead}; the file puts it {said}"
            yield Fact("signal", name, says, post.place.evidence)


def same_way(survey: Survey, filed: Route, seen: Route) -> bool:
    """Where a route ends is the designer's choice, so one may go further than the other."""
    tracks = [each for each in filed.tracks if _monitored(survey, each)]
    along = bool(tracks) and all(a == b for a, b in zip(tracks, seen.tracks, strict=False))
    return along and all(filed.points.get(point, lie) == lie for point, lie in seen.points.items())


def _routes(survey: Survey) -> Iterator[Fact]:
    for name, seen in survey.routes.items():
        route = seen.what
        known = survey.plan.routes.get(name)
        filed = (
            [known]
            if known
            else [r for r in survey.plan.routes.values() if r.signal == route.signal]
        )
        plain = not filed and not route.points
        if _sure(seen) and not plain and not any(same_way(survey, each, route) for each in filed):
            if known:
                says = f"runs {describe_way(route)}; by the file it runs {describe_way(known)}"
                yield Fact("route", name, says, seen.evidence)
            else:
                says = f"has a route {describe_way(route)} that is not in the file"
                yield Fact("signal", route.signal, says, seen.evidence)


def describe_end(end: PointEnd) -> str:
    toe, normal, reverse = (leg or "unmonitored line" for leg in (end.toe, end.normal, end.reverse))
    legs = f"from {toe} to {normal} when normal and {reverse} when reverse"
    return f"is on {end.track}, and leads {legs}"


def describe_way(route: Route) -> str:
    lies = "".join(f", with {point} {lie}" for point, lie in route.points.items())
    return f"over {', '.join(route.tracks) or 'no track'}{lies}"


def _blocks(survey: Survey) -> Iterator[Fact]:
    for name, seen in survey.blocks.items():
        if _sure(seen) and (filed := survey.plan.blocks[name].signal) != seen.what:
            says = f"gives line clear to {seen.what}; the file says {filed or 'to no signal'}"
            yield Fact("block", name, says, seen.evidence)


def _unseen(survey: Survey) -> Iterator[Fact]:
    plan = survey.plan
    for name, track in plan.tracks.items():
        for other in track.next:
            if name < other and frozenset((name, other)) not in survey.traffic.joints:
                yield Fact("track", name, f"had no train seen to go to or from {other}")
    for name in plan.points:
        if name not in survey.ends:
            yield Fact("point", name, "was not seen to take trains both ways")
    for name in plan.signals:
        if name not in survey.posts:
            yield Fact("signal", name, "was not seen to be put back by a train")
    for name, route in plan.routes.items():
        used = (each.what for each in survey.routes.values() if each.what.signal == route.signal)
        if not any(same_way(survey, route, each) for each in used) and name not in survey.routes:
            yield Fact("route", name, "was not seen to be used")
