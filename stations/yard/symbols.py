"""The symbols of the gear that stands on the line: tracks, points, signals and gates."""

from collections import Counter
from itertools import pairwise
from math import dist

from stations.plan import Gate, Signal, Track
from stations.yard.indications import Wiring, end_in
from stations.yard.measures import LAMP, Box, Spot, text_width, towards
from stations.yard.network import Fork, Network, Post, Rail
from stations.yard.sheet import Sheet, add, path, rectangle

_JOINT_GAP = 1.5
_BLADE = 22
_POST = 12
_SIGNAL_OFFSET = 17
_SUBSIDIARY = ("calling_on", "shunt")

Courses = dict[Rail, list[Spot]]


def draw_rail(sheet: Sheet, network: Network, rail: Rail, course: list[Spot]) -> None:
    track = sheet.plan.tracks[rail.track]
    group = sheet.group(track)
    add(group, "path", "reach", d=path(course), data_left=rail.left, data_right=rail.right)
    for right in (False, True):  # each turn works on the course's start, then reverses it
        place = rail.end(right)
        fork = network.forks.get(place)
        if fork is None:
            if place in network.ends:
                _draw_end(sheet, track, network.ends[place], course[0], right)
            course = [towards(course[0], course[1], _JOINT_GAP), *course[1:]]
        elif fork.point and fork.opens_right != right:
            heel = towards(course[0], course[1], min(_BLADE, 0.8 * dist(*course[:2])))
            blade = add(group, "path", "rail blade", d=path([course[0], heel]))
            sheet.wire(blade, sheet.wiring.rail(track, rail.lies, blade=True))
            course = [heel, *course[1:]]
        course = course[::-1]
    lit = sheet.wiring.rail(track, rail.lies)
    sheet.wire(add(group, "path", "rail", d=path(course)), lit)
    sheet.wire(add(group, "path", "train", d=path(course)), lit)


def _draw_end(sheet: Sheet, track: Track, onward: str | None, spot: Spot, right: bool) -> None:
    """An arrow where the line carries on, and a buffer stop where it does not."""
    (x, y), out = spot, 1 if right else -1
    if onward or track.boundary:
        shape = [(x + 3 * out, y - 6), (x + 10 * out, y), (x + 3 * out, y + 6)]
    else:
        shape = [(x + 4 * out, y - 7), (x, y - 7), (x, y + 7), (x + 4 * out, y + 7)]
    add(sheet.group(track), "path", "end", d=path(shape))
    sheet.ground.cover(Box.around((x + 5 * out, y), 12, 14))
    if onward:
        width = text_width(onward) + 8
        x, y = sheet.ground.claim(width, [(x + out * (13 + width / 2), y)]).centre
        add(sheet.group(track), "text", "note", onward, x=x, y=y + 4)


def label_track(sheet: Sheet, track: Track, courses: list[list[Spot]]) -> None:
    """Beside the middle of its level stretch, or of its slant if it has no other."""
    start, end = max(
        (leg for course in courses for leg in pairwise(course)),
        key=lambda leg: (leg[0][1] == leg[1][1], dist(*leg)),
    )
    half = text_width(track.name) / 2 + 4
    if start[1] != end[1]:
        along = [towards(start, end, dist(start, end) * share) for share in (0.5, 0.1, 0.9)]
        wishes = [
            (x + side * (half + gap), y) for gap in (11, 18) for x, y in along for side in (1, -1)
        ]
    else:
        level = [x for course in courses for x, y in course if y == start[1]]
        middle, play = (min(level) + max(level)) / 2, (max(level) - min(level)) / 2 - half
        shifts = sorted(range(-160, 161, 8), key=abs)
        wishes = [
            (middle + s, start[1] + y) for s in shifts if abs(s) <= max(play, 8) for y in (-13, 13)
        ]
    sheet.label(track, wishes)


def draw_fork(sheet: Sheet, fork: Fork, spot: Spot, turnout: list[Spot]) -> None:
    """A ring that shows when the point is not detected, and its name with the way it lies."""
    assert fork.point is not None
    point, (x, y) = sheet.plan.points[fork.point], spot
    group, onward = sheet.group(point), 1 if fork.opens_right else -1
    end = end_in(point, fork.track)
    if end and end.name:
        group = sheet.wire(add(group, "g"), sheet.wiring.lie(point, end))
    add(group, "circle", "ring", cx=x + 3 * onward, cy=y, r=11)
    away = -1 if sum(level - y for _, level in turnout) > 0 else 1
    wishes = [(x + onward * shift, y + away * gap) for gap in (20, 34) for shift in (8, 0, 20, -12)]
    box = sheet.label(point, wishes, caption_width=13, within=group, name=end.name if end else "")
    add(group, "text", "lie", x=box.right - 8, y=box.centre[1] + 4, data_caption="letter")


def signal_length(wiring: Wiring, signal: Signal) -> int:
    """The room that it takes beside the line."""
    return max(_POST + LAMP * len(wiring.lamps(signal)) + 4, text_width(signal.name) + 8) + 6


def draw_signals(
    sheet: Sheet, posts: list[Post], courses: Courses, other_side: tuple[str, ...]
) -> None:
    """On the driver's left, heads towards the line ahead, a subsidiary behind its main signal."""
    taken: Counter[tuple[Rail, bool, int]] = Counter()
    feet = []
    for post in sorted(posts, key=lambda post: post.signal.kind in _SUBSIDIARY):
        x, y = courses[post.rail][-1 if post.at_right else 0]
        side = -1 if post.faces_right != (post.signal.name in other_side) else 1
        length, queue = signal_length(sheet.wiring, post.signal), (post.rail, post.at_right, side)
        inward, level = -1 if post.at_right else 1, y + side * (_SIGNAL_OFFSET + 8)
        # Stand back from a turnout that crosses here, if the rail is long enough.
        spare = abs(courses[post.rail][-1][0] - courses[post.rail][0][0]) - length
        for back in range(taken[queue], int(min(spare, taken[queue] + 2 * length)), 8):
            if sheet.ground.is_free(
                Box.around((x + inward * (back + length / 2), level), length - 6, 32)
            ):
                taken[queue] = back
                break
        x += inward * (taken[queue] + length / 2)
        taken[queue] += length
        _draw_signal(sheet, post, (x, y), side)
        feet.append((post.signal, x, y, side))
    for signal, x, y, side in feet:
        sheet.label(signal, [(x, y + side * (_SIGNAL_OFFSET + 16))])


def _draw_signal(sheet: Sheet, post: Post, centre: Spot, side: int) -> None:
    group, lamps = sheet.group(post.signal), sheet.wiring.lamps(post.signal)
    onward, head = 1 if post.faces_right else -1, LAMP * len(lamps) + 3
    foot, y = centre[0] - onward * (_POST + head) / 2, centre[1] + side * _SIGNAL_OFFSET
    add(
        group,
        "path",
        "post",
        d=path([(foot, centre[1] + side * 6), (foot, y), (foot + onward * _POST, y)]),
    )
    small = post.signal.kind in _SUBSIDIARY
    height = LAMP if small else LAMP + 3
    box = Box.around((foot + onward * (_POST + head / 2), y), head, height)
    rectangle(group, "head", box, 2 if small else height / 2)
    for index, (colour, indication) in enumerate(lamps):
        x = foot + onward * (_POST + 1.5 + LAMP * (index + 0.5))
        if colour == "indicator":  # a slanting row of lights, as on the post
            lamp = add(group, "path", "lamp indicator", d=path([(x - 3, y + 3), (x + 3, y - 3)]))
        elif colour == "marker":
            lamp = add(group, "text", "lamp marker", "A", x=x, y=y + 4)
        else:
            lamp = add(group, "circle", f"lamp {colour}", cx=x, cy=y, r=4 if small else 5.3)
        sheet.wire(lamp, indication)
    sheet.ground.cover(Box.around((centre[0], y - side * 2), _POST + head + 2, LAMP + 7))


def draw_gate(sheet: Sheet, gate: Gate, courses: list[list[Spot]], nth: int) -> None:
    """A road across the line, barred on both sides while the gate is closed."""
    start, end = max((leg for c in courses for leg in pairwise(c)), key=lambda leg: dist(*leg))
    x, y = towards(start, end, dist(start, end) / 2 + 40 * nth)
    group, road = sheet.group(gate), Box.around((x, y), 18, 52)
    for side in (-1, 1):
        rectangle(group, "road", Box.around((x, y + side * 16), 16, 20), 0)
        bar, hinge = y + side * 13, x + side * 12
        add(group, "path", "barrier shut", d=path([(hinge, bar), (x - side * 11, bar)]))
        add(group, "path", "barrier raised", d=path([(hinge, bar), (hinge, bar + side * 14)]))
    sheet.ground.cover(road._replace(left=x - 14, right=x + 14))
    sheet.label(gate, [(x, road.top - 10), (x, road.bottom + 10)])
