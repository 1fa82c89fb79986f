"""One cause, one incident: alarms are grouped under the one that caused them.

An effect is often raised before its cause, which has a longer wait: a signal flies back in 2 s, and
the track that threw it back is called failed after 10. So each new alarm is tried as both.
"""

from collections import defaultdict
from collections.abc import Mapping

from alarms.causes import AT_ONCE, INVOLVED, effects_of, in_time
from alarms.models import Alarm
from stations.history import history_of
from stations.models import Station


def gather(station: Station, new: list[Alarm], in_hand: Mapping[int, Alarm]) -> list[Alarm]:
    """Group `new` with the alarms around them, and return those whose root changed.

    `in_hand` are the caller's own objects, which are changed in place of fresh copies.
    """
    new = [alarm for alarm in new if alarm.rule in INVOLVED]
    if not new:
        return []
    around = [in_hand.get(alarm.pk, alarm) for alarm in _around(station, new)]
    by_fault = defaultdict(list)
    for alarm in around:
        by_fault[alarm.rule, alarm.gear].append(alarm)
    history, fresh = history_of(station), {alarm.pk for alarm in new}
    moved = []
    for cause in around:
        effects = effects_of(history.plan_at(cause.begins), cause.rule, cause.gear)
        for fault in sorted(effects.keys() & by_fault.keys()):
            for effect in by_fault[fault]:
                root = cause.root_id or cause.pk
                if (
                    effect.root_id is None
                    and effect.pk != root
                    and (cause.pk in fresh or effect.pk in fresh)
                    and in_time(cause.begins, cause.ends, effect.begins, effects[fault])
                ):
                    known = {**{alarm.pk: alarm for alarm in around}, **in_hand}
                    members = [known.get(alarm.pk, alarm) for alarm in effect.consequences.all()]
                    moved += _move([effect, *members], root)
    return moved


def disband(withdrawn: list[Alarm], in_hand: Mapping[int, Alarm]) -> list[Alarm]:
    """What never happened caused nothing."""
    members = Alarm.objects.filter(root__in=withdrawn) if withdrawn else ()
    return _move([in_hand.get(alarm.pk, alarm) for alarm in members], None)


def _around(station: Station, new: list[Alarm]) -> list[Alarm]:
    """Whatever stood at any time near them, earliest first."""
    first = min(alarm.begins for alarm in new) - AT_ONCE
    last = max(alarm.judged_at for alarm in new) + AT_ONCE
    candidates = station.alarms.filter(rule__in=INVOLVED, withdrawn_at=None)
    found = {
        *candidates.filter(judged_at__gte=first, begins__lte=last),
        *candidates.filter(ends=None),
    }
    return sorted((a for a in found if a.begins <= last), key=lambda a: (a.begins, a.rule, a.gear))


def _move(alarms: list[Alarm], root: int | None) -> list[Alarm]:
    for alarm in alarms:
        alarm.root_id = root
        alarm.save(update_fields=["root"])
    return alarms
