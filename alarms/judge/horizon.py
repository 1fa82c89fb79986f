"""Up to what time is a station's data complete? Pure: the CMU's clock is passed in."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from alarms.engine import HOLD

SILENT_AFTER = 150_000
"""A quiet logger speaks once a minute; this allows for one health record lost."""
_BACKLOG_LAG = 120_000
"""A source whose newest event was older than this on arrival is sending a backlog."""
_IN_FLIGHT = 1_500
"""Time allowed for a packet to arrive, before its absence is believed."""
_RESEND = 4_000
"""A logger with anything left to send does so within its 3 s retry."""
_GAP_WAIT = {True: 12_000, False: 60_000}
"""For missing serials: three retries on an open connection, longer for it to be made again."""
_OVERDUE = 65_000
"""A health record has been missed."""
_PATIENCE = {True: _OVERDUE, False: 10_000}
"""How far a source may hold up the others of its station, with its connection open and closed."""
_GATEWAY_STALE = 5_000


@dataclass(frozen=True)
class Hearing:
    """What the gateways can vouch for. Everything that they had received is already stored."""

    now: int
    listening_since: int | None = None
    """Since when any gateway has been running. A wait does not run out while none is."""
    connections: Mapping[int, int] = field(default_factory=dict)
    """For each open connection, the time up to which it has been read."""
    unread: Collection[int] = ()
    """The sources of which some is still in the inbox, so that their silence proves nothing."""

    def of(self, source: int) -> "Hearing":
        return Hearing(self.now) if source in self.unread else self

    def waited(self, since: int) -> int:
        if self.listening_since is None:
            return 0
        return self.now - max(since, self.listening_since)


class Voice(NamedTuple):
    """A source that has been heard, as the horizon sees it."""

    source: int
    newest: int
    lag: int
    heard_at: int
    via: int | None = None
    punctual: bool = True
    gaps: Sequence[tuple[int, int]] = ()
    """(begins, noticed at) of each gap that the rules have not yet passed."""
    lost_from: int | None = None


class Horizon(NamedTuple):
    time: int
    lost_from: dict[int, int]
    """Sources too far behind to wait for, each with the time after which its inputs are unknown."""
    lag: int | None
    """While the horizon moves with the CMU's clock, the least that it is behind."""


def find_horizon(voices: Sequence[Voice], hearing: Hearing) -> Horizon:
    complete = {v.source: _complete_to(v, hearing.of(v.source), len(voices) == 1) for v in voices}
    front = max(complete.values())
    for voice in voices:
        if _follows(voice, voices, hearing):
            reach = min(front, voice.heard_at + SILENT_AFTER)
            complete[voice.source] = max(complete[voice.source], reach)

    live_front = max((complete[v.source] for v in voices if v.lag <= _BACKLOG_LAG), default=0)
    lost = {}
    for voice in voices:
        own, heard = complete[voice.source], hearing.of(voice.source)
        # A restart of the CMU begins the wait anew, but does not bring a lost source back.
        still_lost = voice.lost_from is not None and hearing.now - voice.heard_at > SILENT_AFTER
        silent = still_lost or heard.waited(voice.heard_at) > SILENT_AFTER
        if (silent and own < front) or own < live_front - _PATIENCE[_connected(voice, hearing)]:
            lost[voice.source] = own

    time = min(own for source, own in complete.items() if source not in lost)
    lags = [v.lag + _IN_FLIGHT for v in voices if _speaks_for_the_present(v, hearing)]
    return Horizon(time, lost, min(lags, default=None))


def _complete_to(voice: Voice, hearing: Hearing, alone: bool) -> int:
    if (gap := _awaited_gap(voice, hearing)) is not None:
        return min(gap, voice.newest)
    read_to = hearing.connections.get(voice.via or 0)
    if read_to is None:  # its last word may be a drop, which the engine holds before it counts
        return voice.newest + (HOLD if hearing.waited(voice.heard_at) >= HOLD else 0)
    if voice.lag > _BACKLOG_LAG:
        return voice.newest
    # Measured from the source's own last word, so an error in its clock does not matter.
    quiet = read_to - voice.lag - _IN_FLIGHT - voice.newest
    if quiet > _OVERDUE and voice.punctual and not alone:
        return voice.newest  # the others' trains would run over its frozen relays
    return voice.newest + min(max(quiet, 0), SILENT_AFTER)


def _awaited_gap(voice: Voice, hearing: Hearing) -> int | None:
    wait = _GAP_WAIT[_connected(voice, hearing)]
    return min((begins for begins, seen in voice.gaps if hearing.waited(seen) < wait), default=None)


def _connected(voice: Voice, hearing: Hearing) -> bool:
    return hearing.connections.get(voice.via or 0, 0) > hearing.now - _GATEWAY_STALE


def _speaks_for_the_present(voice: Voice, hearing: Hearing) -> bool:
    recent = hearing.now - voice.heard_at <= SILENT_AFTER + _RESEND
    return recent and voice.lag <= _BACKLOG_LAG and (voice.via or 0) in hearing.connections


def _follows(voice: Voice, voices: Sequence[Voice], hearing: Hearing) -> bool:
    """A source that sends no health records is as far on as the others, once it has gone quiet."""
    if voice.punctual or hearing.of(voice.source).waited(voice.heard_at) < _RESEND:
        return False
    cut_off = not _connected(voice, hearing) and any(_connected(v, hearing) for v in voices)
    return not cut_off and _awaited_gap(voice, hearing) is None
