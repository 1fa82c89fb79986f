"""The plain line in rear of a signal, and in front of it."""

from stations.plan import Plan, Signal

_SIGHTING_M = 1000
_MOST_TRACKS = 3


def approach_tracks(plan: Plan, signal: Signal) -> tuple[str, ...]:
    """Where a driver may have seen it off. Nearest first, as far as a berth or a junction."""
    if not signal.rear:
        return ()
    found, nearer, metres = [signal.rear], signal.ahead, 0.0
    while len(found) < _MOST_TRACKS:
        track = plan.tracks[found[-1]]
        further = [name for name in track.next if name != nearer]
        metres += track.length_m or 0
        if track.berth or metres >= _SIGHTING_M or len(further) != 1 or nearer not in track.next:
            break
        if len(plan.tracks[further[0]].next) > 2 or plan.tracks[further[0]].berth:
            break
        nearer = track.name
        found += further
    return tuple(found)


def block_tracks(plan: Plan, signal: Signal) -> tuple[str, ...]:
    """Along plain line to the next stop signal, and the track beyond it, which holds its overlap.

    Empty if a junction or the end of the line comes first.
    """
    stops = {(s.rear, s.ahead) for s in plan.signals.values() if s.kind not in ("distant", "shunt")}
    found = [signal.rear, signal.ahead]
    while signal.rear and (track := plan.tracks.get(found[-1] or "")):
        further = [name for name in track.next if name != found[-2]]
        if len(further) != 1 or further[0] in found:
            break
        found += further
        if (track.name, further[0]) in stops:
            return tuple(filter(None, found[1:]))
    return ()
