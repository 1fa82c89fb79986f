"""Whether a message is still true, and whether it has reached its reader."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum

from alarms.models import Alarm
from notify.models import PUSH_CHANNELS, Delivery, Message

Kind = Message.Kind
State = Delivery.State


class Reach(IntEnum):
    """From worst to best."""

    DROPPED = 0
    FAILED = 1
    DOUBTFUL = 2
    """Overdue: the provider is still being tried, or the app has not said that the push came."""
    NO_PROVIDER = 3
    ON_ITS_WAY = 4
    REACHED = 5


def is_true(kind: str, alarm: Alarm) -> bool:
    if kind == Kind.WITHDRAWN or alarm.withdrawn_at:
        return kind == Kind.WITHDRAWN and bool(alarm.withdrawn_at)
    if kind in (Kind.CLEARED, Kind.OCCURRED) or alarm.ends is not None:
        return kind in (Kind.CLEARED, Kind.OCCURRED) and alarm.ends is not None
    if kind == Kind.MOMENTARY:
        return not alarm.confirmed
    return kind != Kind.ESCALATED or alarm.acknowledged_at is None


def present_news(alarm: Alarm) -> Kind:
    """What someone who has heard nothing of the alarm would be told."""
    kinds = (Kind.WITHDRAWN, Kind.OCCURRED, Kind.MOMENTARY, Kind.RAISED)
    return next(kind for kind in kinds if is_true(kind, alarm))


def reach_of(delivery: Delivery) -> Reach:
    """Of a delivery that goes by itself; see `carriers`."""
    settled = {
        State.DROPPED.value: Reach.DROPPED,
        State.FAILED.value: Reach.FAILED,
        State.UNSENT.value: Reach.NO_PROVIDER,
        State.HELD.value: Reach.ON_ITS_WAY,
    }
    if delivery.state in settled:
        return settled[delivery.state]
    is_push = delivery.channel in PUSH_CHANNELS
    if delivery.delivered_at or (delivery.state == State.SENT and not is_push):
        return Reach.REACHED
    return Reach.DOUBTFUL if delivery.overdue_at is None else Reach.ON_ITS_WAY


def carriers(deliveries: Sequence[Delivery]) -> dict[int, Delivery]:
    """By each delivery's id: itself or, if it went into a digest, that digest's best delivery."""
    digests = {delivery.digest_id for delivery in deliveries} - {None}
    of_digest: dict[int | None, list[Delivery]] = defaultdict(list)
    for sent in Delivery.objects.filter(message__in=digests) if digests else ():
        of_digest[sent.message_id].append(sent)
    return {d.pk: best(of_digest[d.digest_id] or [d]) for d in deliveries}


def best(deliveries: Iterable[Delivery]) -> Delivery:
    return max(deliveries, key=lambda delivery: (reach_of(delivery), delivery.pk))
