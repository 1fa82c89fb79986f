"""The jobs that move a logger's transmit pointer: back for a gap, and forward to end a flood."""

from django.db.models import QuerySet

from links.s99.commands import pointer_at, queue_for_job
from links.s99.loggers import loggers
from links.s99.memory import LoggerMemory
from links.s99.models import LoggerCommand, Network
from protocols.s99.records import SERIALS
from runtime import clock
from stations.models import Gap, Source

Kind = LoggerCommand.Kind

FETCH_ATTEMPTS = 4

_RETRIES_OVER = 12 * clock.SECOND
"""Until then the logger's own three retries may fill a gap."""
_BETWEEN_MOVES = 30 * clock.SECOND
_FETCHED_FOR = 7 * clock.DAY
_FLOOD_RECORDS = 100
_FLOODING = 5 * clock.SECOND


def fetches_of(gap: Gap) -> QuerySet[LoggerCommand]:
    return LoggerCommand.objects.filter(logger=gap.source_id, purpose=_purpose(gap))


def given_up(gap: Gap) -> bool:
    """A gap at a restart cannot be seen to close, so each direction is asked just once."""
    attempts = FETCH_ATTEMPTS if gap.missing else FETCH_ATTEMPTS // 2
    return gap.noticed_at < clock.now() - _FETCHED_FOR or fetches_of(gap).count() >= attempts


def gap_state(gap: Gap) -> str:
    if not Network.objects.filter(name=gap.source.network, refetch_gaps=True).exists():
        return "open"
    return "lost" if given_up(gap) and not _moved_lately(gap.source) else "fetching"


def refetch_gaps(network: Network) -> None:
    now = clock.now()
    recent = Gap.objects.filter(noticed_at__range=(now - _FETCHED_FOR, now - _RETRIES_OVER))
    # Attempts are not spent on a logger that is cut off.
    heard = loggers(network.name).filter(heard_at__gt=now - 70 * clock.SECOND)
    for logger in heard.filter(pk__in=recent.values("source")):
        if _moved_lately(logger):
            continue
        # The logger sends all that follows too, so the earliest gap stands for the rest.
        gaps = recent.filter(source=logger).order_by("begins")
        gap = next((each for each in gaps[:100] if not given_up(each)), None)
        if gap and (record := pointer_at(logger, gap.begins, gap.after_serial)):
            direction = "AB"[fetches_of(gap).count() % 2]
            arguments = {"direction": direction, "search": "backward", **record}
            queue_for_job(
                "gap refetch", logger, Kind.SET_POINTER, _purpose(gap), arguments=arguments
            )


def stop_floods(network: Network) -> None:
    """Skip only what is stored: the pointer never passes a gap that the flood might fill."""
    now = clock.now()
    for logger in loggers(network.name).filter(heard_at__gt=now - _FLOODING):
        memory = LoggerMemory.of(logger)
        repeat = memory.repeat
        if not repeat or repeat["arrival"] < now - _FLOODING or logger.newest is None:
            continue
        time, serial = logger.newest, memory.serial or 0
        reached = min(repeat["stamp"], repeat["stamp"] + memory.clock.offset)
        if gap := logger.gaps.filter(ends__gte=reached).order_by("begins").first():
            time, serial = gap.begins, gap.after_serial
        far = (
            time > reached + clock.SECOND
            and (serial - repeat["serial"]) % SERIALS >= _FLOOD_RECORDS
        )
        if far and not _moved_lately(logger) and (record := pointer_at(logger, time, serial)):
            arguments = {"direction": "both", "search": "forward", **record}
            queue_for_job("flood stop", logger, Kind.SET_POINTER, "flood", arguments=arguments)


def _purpose(gap: Gap) -> str:
    return f"gap before {gap.before_serial} at {gap.ends}"


def _moved_lately(logger: Source) -> bool:
    since = clock.now() - _BETWEEN_MOVES
    return logger.commands.filter(kind=Kind.SET_POINTER, requested_at__gt=since).exists()
