"""Which trains could have dropped a track."""

from collections.abc import Iterator
from itertools import pairwise

from alarms.engine.trains.beliefs import Claim, Move, Train
from alarms.engine.trains.layout import Joint
from alarms.engine.trains.picture import Picture

TOGETHER = 1000
"""Tracks that drop within this of each other, with no train running, have one cause."""
REGAIN = 10_000
"""The longest loss of shunt that is waited for."""
_STABLED = 600_000
_MOST_UNSEEN = 6
"""Tracks in a row that a train is looked for behind."""
_TO_REVERSE = 600
"""Milliseconds for each km/h: to stop, and to come back as far."""


def run_on(picture: Picture, track: str, time: int) -> bool:
    """Move a train on if it is the only thing beside `track`, and running at it as it may.

    Nearly every drop is of this kind, and `claims_on` would come to the same more slowly.
    """
    on, joints, origin = picture.on, picture.sections[track].joints, None
    for other in joints:
        if other in on:
            if origin:
                return False
            origin = other
    if origin is None:
        return False
    occupation, section = on[origin], picture.sections[origin]
    train = occupation.train
    if not train or train.tracks[-1] != origin or on[train.tracks[0]].picked is not None:
        return False
    if time - occupation.since < section.least_time or not picture.faces(train, track):
        return False
    joint, lineside = section.joints[track], picture.lineside
    for way in (joint, joints[origin]):
        if way.lies and not lineside.is_open(way):
            return False
    off = joint.signals[0].name if joint.signals else None
    if picture.has_stood(train, time) or (off and not lineside.is_off(joint.signals[0], time)):
        return False
    delay = picture.delay(train, time) if off else 0
    picture.time_head(train, time)
    picture.step(train, track, time, off, delay)
    return True


def claims_on(picture: Picture, track: str, time: int) -> list[Claim]:
    """The likeliest first; of two alike, that of the train which moved last."""
    claims = list(_search(picture, (track,), time, skipped=False))
    section = picture.sections[track]
    if section.entry:
        move = Move.ENTER_WRONG_WAY if section.one_way_out else Move.ENTER
        claims.append(Claim(move, None, (track,)))
    if len(claims) > 1:
        claims.sort(key=lambda c: (c.move, -picture.trains[c.train].moved if c.train else 0))
    return claims


def _search(picture: Picture, path: tuple[str, ...], time: int, skipped: bool) -> Iterator[Claim]:
    """Look back from the start of `path`, through tracks that cannot show a train or did not."""
    for track in picture.sections[path[0]].joints:
        if len(path) > 1 and (
            track in path or not picture.layout.runs_through(track, path[0], path[1])
        ):
            continue
        longer, occupation = (track, *path), picture.on.get(track)
        if occupation and occupation.train:
            if claim := _claim_of(picture, occupation.train, longer, time, skipped):
                yield claim
        elif picture.is_dark(track):
            if picture.joined(track, path[0]):
                if len(path) <= _MOST_UNSEEN:
                    yield from _search(picture, longer, time, skipped)
                if not skipped and (claim := _claim_from_the_dark(picture, longer, time)):
                    yield claim
        elif not occupation and len(path) == 1 and _may_be_skipped(picture, track, path[0]):
            yield from _search(picture, longer, time, skipped=True)


def _may_be_skipped(picture: Picture, track: str, dropped: str) -> bool:
    for other in picture.sections[track].joints:
        if other in picture.on and picture.on[other].train:
            return picture.joined(track, dropped)
    return False


def _claim_from_the_dark(picture: Picture, path: tuple[str, ...], time: int) -> Claim | None:
    """Of a train that nobody knew to be there."""
    section = picture.sections[path[0]]
    off, red = _aspects(picture, path, time)
    if _just_failed(picture, path[:-1], time):
        return None
    if off:
        return Claim(Move.SIGNALLED, None, path, signal=off)
    if path[0] not in picture.down and (section.relay or len(path) > _MOST_UNSEEN):
        return Claim(Move.ENTER, None, path)
    if not section.relay and (section.entry or section.siding):
        return Claim(Move.UNLIKELY if red else Move.ENTER, None, path)
    return None


def _just_failed(picture: Picture, tracks: tuple[str, ...], time: int) -> bool:
    """Then no train has had the time to cross them: the next drop is more of the same failure."""
    occupations = filter(None, map(picture.on.get, tracks))
    return any(on.unexplained and time - on.since < TOGETHER for on in occupations)


def _claim_of(
    picture: Picture, train: Train, path: tuple[str, ...], time: int, skipped: bool
) -> Claim | None:
    origin, first = path[:2]
    head = train.tracks[-1]
    if first == train.cleared and time - train.cleared_at <= REGAIN and origin == train.tracks[0]:
        return None if len(path) > 2 else Claim(Move.REGAIN_SHUNT, train.number, path, head)
    if origin == head and (len(train.tracks) == 1 or picture.faces(train, first)):
        forward = picture.faces(train, first)
    elif origin == train.tracks[0] and picture.layout.runs_through(train.tracks[1], origin, first):
        forward = False
    else:
        return None
    off, red = _aspects(picture, path, time, train if forward is not False else None)
    move = _move(picture, train, path, time, forward, off, red)
    if skipped and move is not None:
        if not any(map(picture.shows_train, train.tracks)):
            move = Move.RUN_ON if forward and move < Move.UNLIKELY else None
        else:
            move = Move.UNLIKELY if move <= Move.RUN_PAST_RED else None
    if move is None:
        return None
    way_in = picture.sections[first].joints[origin]
    trails = move >= Move.TRAIL_POINTS and not picture.lineside.is_open(way_in)
    return Claim(move, train.number, path, head, off, trails, skipped)


def _move(
    picture: Picture,
    train: Train,
    path: tuple[str, ...],
    time: int,
    forward: bool | None,
    off: str | None,
    red: bool,
) -> Move | None:
    origin, first = path[:2]
    is_open, sections = picture.lineside.is_open, picture.sections
    moving = bool(forward) and not picture.has_stood(train, time)
    if not is_open(sections[origin].joints[first]):
        return Move.UNLIKELY if moving else None  # it would take detection that lies
    if _just_failed(picture, path[1:-1], time):
        return None
    occupation = picture.on[origin]
    if forward and occupation.timed and time - occupation.since < sections[origin].least_time:
        return Move.UNLIKELY
    way_in = sections[first].joints[origin]
    if not is_open(way_in):
        return _trailing(picture, train, path, time, forward, moving, red)
    if off:
        return Move.SIGNALLED
    if moving:
        return Move.RUN_PAST_RED if red else Move.RUN_ON
    if forward is False and (red or not _could_have_stopped(picture, train, time)):
        return Move.UNLIKELY
    if red and not (forward and picture.may_pass_by_rule(train, first, time)):
        return Move.START_PAST_RED
    return Move.START if forward else Move.SET_BACK


def _trailing(
    picture: Picture,
    train: Train,
    path: tuple[str, ...],
    time: int,
    forward: bool | None,
    moving: bool,
    red: bool,
) -> Move:
    """It would be running towards points that lie against it."""
    origin, first = path[:2]
    if red and any(
        picture.lineside.is_off(signal, time)
        for other in picture.sections[first].joints
        if other != origin and not picture.layout.runs_through(other, first, origin)
        for signal in picture.sections[other].joints[first].signals
    ):
        return Move.TRAIL_POINTS  # the driver has taken the next line's signal for his own
    if moving or (red and forward is not False and time - train.moved < _STABLED):
        return Move.TRAIL_POINTS
    return Move.UNLIKELY


def _could_have_stopped(picture: Picture, train: Train, time: int) -> bool:
    if time - train.moved < min(train.speed or 0, 100) * _TO_REVERSE:
        return False
    on_berth = picture.sections[train.tracks[-1]].siding
    return on_berth or not train.running or picture.has_stood(train, time)


def _aspects(
    picture: Picture, path: tuple[str, ...], time: int, train: Train | None = None
) -> tuple[str | None, bool]:
    """The first signal on the path that is off, and whether the path passes one at red."""
    off, red = None, False
    for before, track in pairwise(path):
        joint = picture.sections[before].joints[track]
        if joint.signals:
            cleared, at_red = _aspect(picture, joint, time, train)
            off, red = off or cleared, red or at_red
    return off, red


def _aspect(
    picture: Picture, joint: Joint, time: int, train: Train | None
) -> tuple[str | None, bool]:
    known = True
    for signal in joint.signals:
        off = picture.lineside.is_off(signal, time)
        if off:
            return signal.name, False
        known = known and off is not None
    return None, known and not (train and picture.is_on_route(train, joint, time))
