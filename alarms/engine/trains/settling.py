"""What a track's picking meant, when the tail had not cleared it and it has stayed up."""

from alarms.engine.trains.beliefs import OUTSIDE, Claim, Move, Train
from alarms.engine.trains.picture import Picture


def settle(picture: Picture, train: Train, track: str, time: int) -> bool:
    """`track` picked at `time`. False if the train has vanished from it, as no train can."""
    at = train.tracks.index(track)
    behind, ahead = train.tracks[:at], train.tracks[at + 1 :]
    if any(map(picture.shows_train, ahead)):
        _divide(picture, train, behind, time)
        picture.release(train, [track])
    elif not any(map(picture.shows_train, behind)):
        return _go_out_of_sight(picture, train, time)
    elif train.running and _leads_out(picture, train, track):
        _divide(picture, train, behind, time)
        picture.release(train, list(train.tracks))
    else:
        picture.release(train, [track, *ahead])
        picture.reverse(train, train.tracks[0])
        if len(train.tracks) == 1:
            train.behind = track
        train.note_movement(time)
    return True


def _leads_out(picture: Picture, train: Train, track: str) -> bool:
    """Whether the train could have run on from its head's track and not been seen again."""
    section = picture.sections[track]
    return track == train.tracks[-1] and (
        section.entry
        or any(
            picture.is_dark(other) and picture.faces(train, other) and picture.joined(track, other)
            for other in section.joints
        )
    )


def _divide(picture: Picture, train: Train, tracks: list[str], time: int) -> None:
    """The train has gone on, and these are still down: vehicles that it left, or failures."""
    left = [track for track in tracks if picture.shows_train(track)]
    picture.release(train, [track for track in tracks if track not in left])
    vehicles = [track for track in left if _may_hold_vehicles(picture, train, track, time)]
    if any(
        picture.sections[track].siding and not picture.sections[track].entry for track in vehicles
    ):
        vehicles = left  # the rest may be where they stand foul
    for track in left:
        train.tracks.remove(track)
        occupation = picture.on[track]
        occupation.train = occupation.passing = None
        occupation.claims, occupation.timed = [], False
        occupation.shared = False
        if track not in vehicles:
            occupation.unexplained, occupation.left_at = True, train.tracks[-1]
            occupation.since, occupation.came_from = time, None
            picture.changed.add(track)
    for portion in _runs(picture, vehicles):
        entering = picture.on[portion[0]].came_from == OUTSIDE and len(portion) == 1
        behind = portion[-2] if len(portion) > 1 else OUTSIDE if entering else None
        picture.new_train(portion, picture.on[portion[-1]].since, behind).followed = True


def _runs(picture: Picture, tracks: list[str]) -> list[list[str]]:
    runs: list[list[str]] = []
    for track in tracks:
        if runs and track in picture.sections[runs[-1][-1]].joints:
            runs[-1].append(track)
        else:
            runs.append([track])
    return runs


def _may_hold_vehicles(picture: Picture, train: Train, track: str, time: int) -> bool:
    section, occupation = picture.sections[track], picture.on[track]
    if section.entry or occupation.shared:
        return True
    if occupation.stood_on and (section.siding or not (section.has_points or train.running)):
        return True
    return any(_may_have_followed(picture, train, other, track, time) for other in section.joints)


def _may_have_followed(picture: Picture, first: Train, rear: str, track: str, time: int) -> bool:
    """Whether a second train on `rear` may have its nose on `track`."""
    second = picture.on[rear].train if rear in picture.on else None
    if not second or second is first or second.tracks[-1] != rear:
        return False
    if picture.faces(second, track) is False or not picture.joined(rear, track):
        return False
    joint = picture.sections[rear].joints[track]
    if not joint.signals or picture.is_on_route(second, joint, time):
        return True
    if picture.may_pass_by_rule(second, track, time):
        return True
    lineside = picture.lineside
    return any(not s.is_main and lineside.is_in_use(s, time) for s in joint.signals)


def _go_out_of_sight(picture: Picture, train: Train, time: int) -> bool:
    """No track shows it. It has joined another train, gone where it cannot be seen, or left."""
    last = max(reversed(train.tracks), key=lambda track: _sighting(picture, track))
    if last != train.tracks[-1] and picture.on[train.tracks[-1]].picked is not None:
        picture.reverse(train, train.tracks[0])
    if picture.is_dark(train.tracks[-1]):
        picture.release(train, train.tracks[:-1])
        return True
    picture.release(train, [track for track in train.tracks if track != last])
    section = picture.sections[last]
    ways = [track for track in section.joints if picture.joined(last, track)]
    onward = [track for track in ways if picture.faces(train, track) is not False]
    for track in onward if section.entry else [*onward, *ways]:
        if _go_into(picture, train, track, time):
            return True
    if section.entry:
        picture.release(train, [last])
    return section.entry


def _sighting(picture: Picture, track: str) -> int:
    return picture.on[track].picked or 0


def _go_into(picture: Picture, train: Train, track: str, time: int) -> bool:
    section, occupation, last = picture.sections[track], picture.on.get(track), train.tracks[-1]
    if occupation and occupation.train:
        # What has stood on a running line since the log began may be a failed track.
        occupation.shared = section.siding or not occupation.stated
        occupation.train.signalled |= train.signalled and occupation.stated
        picture.release(train, [last])
    elif not picture.is_dark(track):
        return False
    elif _is_lost_in(picture, train, track):
        picture.release(train, [last])
    else:
        picture.advance(train, Claim(Move.RUN_ON, train.number, (last, track)), time)
    return True


def _is_lost_in(picture: Picture, train: Train, dark: str) -> bool:
    """Whether there is no sense in looking for it to come out again."""
    if dark in picture.down:
        return not train.followed  # it may have been only another failure
    section = picture.sections[dark]
    return section.entry or (section.siding and not section.relay)
