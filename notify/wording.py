"""The words of each message. A locked phone shows little, so station and gear come first."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from accounts.errors import said
from accounts.otp import CODE_MINUTES
from alarms.models import Alarm
from alarms.public import zone_of
from alarms.words import words_of
from notify import seal
from notify.models import Message
from notify.sms.templates import in_two_variables
from runtime import clock

Kind = Message.Kind

LIFETIME = clock.DAY
HIDDEN_CODE = "••••••"
_DIGEST_LINES = 6
_STORY_LINES = 4
_REASON = re.compile(r"(.*?)((?: \d{3})?(?:: .*)?)", re.DOTALL)


class _Words(NamedTuple):
    title: str
    body: str
    variables: dict[str, str]
    """Of the kind's SMS template."""


def is_safety(alarm: Alarm) -> bool:
    return alarm.category == "safety"


def categories() -> dict[str, str]:
    return {
        "safety": _("Safety"),
        "maintenance": _("Maintenance"),
        "operations": _("Operations"),
        "network": _("Network"),
        "equipment": _("Equipment"),
        "system": _("System"),
    }


def about_alarm(alarm: Alarm, kind: Kind, language: str) -> Message:
    followers = alarm.consequences.filter(withdrawn_at=None).count()
    return _message(kind, language, partial(_of_alarm, alarm, kind, followers), alarm=alarm)


def digest(alarms: Sequence[Alarm], language: str) -> Message:
    """How each incident stands now, the most pressing first."""
    return _message(Kind.DIGEST, language, partial(_of_digest, alarms))


def test(sender: str, language: str) -> Message:
    def words() -> _Words:
        body = _("Sent by %(sender)s. Alarms will reach you in the same way.") % {"sender": sender}
        return _Words(_("CMU test"), body, {"sender": sender})

    return _message(Kind.TEST, language, words, expires=clock.now() + 10 * clock.MINUTE)


def login_code(code: str, expires: int, language: str) -> Message:
    def words() -> _Words:
        title = _("%(code)s is your CMU login code. It works once, for %(minutes)s minutes.")
        title %= {"code": HIDDEN_CODE, "minutes": CODE_MINUTES}
        return _Words(title, "", {"code": HIDDEN_CODE})

    return _message(Kind.CODE, language, words, expires=expires, sealed_code=seal.sealed(code))


def unsealed_title(message: Message) -> str | None:
    """None if it holds a code that was sealed with another secret."""
    if not message.sealed_code:
        return message.title
    code = seal.opened(message.sealed_code)
    return code and message.title.replace(HIDDEN_CODE, code)


def reason(error: str) -> str:
    """A stored `UndeliveredError`, in the reader's language as far as the words are ours."""
    parts = _REASON.fullmatch(error)
    return said(translation.gettext(parts[1])) + parts[2] if parts and parts[1] else error


def _message(kind: Kind, language: str, words: Callable[[], _Words], **fields: Any) -> Message:
    worded = {}
    for each in {language, settings.LANGUAGE_CODE}:
        with translation.override(each):
            worded[each] = words()
    now = clock.now()
    return Message(
        kind=kind,
        language=language,
        title=worded[language].title,
        body=worded[language].body,
        variables={each: worded[each].variables for each in worded},
        created=now,
        **{"expires": now + LIFETIME} | fields,
    )


def _of_alarm(alarm: Alarm, kind: Kind, followers: int) -> _Words:
    told = words_of(alarm)
    heads = {
        Kind.MOMENTARY: _("Momentary"),
        Kind.ESCALATED: _("Not acknowledged"),
        Kind.CLEARED: _("Cleared"),
        Kind.WITHDRAWN: _("Withdrawn"),
    }
    head = f"{heads[kind]}: " if kind in heads else ""
    is_over = kind in (Kind.CLEARED, Kind.WITHDRAWN)
    mark = _("SAFETY") + " " if is_safety(alarm) and not is_over else ""
    sentence = told.text.rstrip(".।")
    if kind is Kind.WITHDRAWN:
        sentence = _("Later data shows that this did not happen")
    lines = [_("%(sentence)s. %(period)s.") % {"sentence": sentence, "period": _period(alarm)}]
    more = categories().get(alarm.category, alarm.category)
    if followers and not is_over:
        more = ngettext(
            "incident with %(n)s more alarm", "incident with %(n)s more alarms", followers
        )
        more %= {"n": followers}
        lines.append(f"({more})")
    if not is_over:
        lines += told.story[:_STORY_LINES]
    moment = alarm.ends if kind is Kind.CLEARED and alarm.ends is not None else alarm.begins
    variables = {
        "place": f"{mark}{_place(alarm)} {alarm.gear}",
        **in_two_variables(told.title, more),
        "time": _time(alarm, moment)[:-3],
        "id": str(alarm.pk),
    }
    return _Words(mark + head + _headline(alarm), "\n".join(lines), variables)


def _of_digest(alarms: Sequence[Alarm]) -> _Words:
    incidents: dict[int, list[Alarm]] = {}
    for alarm in sorted(alarms, key=lambda a: (*_urgency(a), a.root_id is not None, a.begins)):
        incidents.setdefault(alarm.root_id or alarm.pk, []).append(alarm)
    places = sorted({_place(alarm) for alarm in alarms})
    where = ", ".join(places) if len(places) <= 3 else _("%(n)s stations") % {"n": len(places)}
    count = len(incidents)
    standing = sum(any(map(_stands, members)) for members in incidents.values())
    safety = sum(is_safety(first) for first, *_rest in incidents.values())

    figures = {"place": where, "count": count, "standing": standing, "safety": safety}
    title = ngettext(
        "%(place)s: %(count)s incident, %(standing)s standing",
        "%(place)s: %(count)s incidents, %(standing)s standing",
        count,
    )
    if all(alarm.late for alarm in alarms):
        title = ngettext(
            "%(place)s: %(count)s incident from a backlog, %(standing)s standing",
            "%(place)s: %(count)s incidents from a backlog, %(standing)s standing",
            count,
        )
    title = title % figures + (f", {safety} " + _("SAFETY")) * bool(safety)
    lines = [
        f"{_headline(first)}{f' (+{len(rest)})' * bool(rest)}, "
        f"{_time(first, first.begins)}, {_state(first)}"
        for first, *rest in list(incidents.values())[:_DIGEST_LINES]
    ]
    if more := count - len(lines):
        lines.append(_("and %(n)s more") % {"n": more})
    first = _headline(next(iter(incidents.values()))[0])
    variables = {name: str(figure) for name, figure in figures.items()} | {"first": first}
    return _Words(title, "\n".join(lines), variables)


def _urgency(alarm: Alarm) -> tuple[bool, bool]:
    return not is_safety(alarm), not _stands(alarm)


def _stands(alarm: Alarm) -> bool:
    return alarm.ends is None and not alarm.withdrawn_at


def _place(alarm: Alarm) -> str:
    return alarm.station.code if alarm.station else "CMU"


def _headline(alarm: Alarm) -> str:
    return f"{_place(alarm)} {alarm.gear}: {words_of(alarm).title}"


def _state(alarm: Alarm) -> str:
    if alarm.withdrawn_at:
        return pgettext("alarm", "withdrawn")
    return pgettext("alarm", "standing") if alarm.ends is None else pgettext("alarm", "cleared")


def _period(alarm: Alarm) -> str:
    begins = _time(alarm, alarm.begins)
    if alarm.ends is None:
        return _("Since %(time)s") % {"time": begins}
    if alarm.ends - alarm.begins < clock.SECOND:
        return _("At %(time)s") % {"time": begins}
    return _("From %(begins)s to %(ends)s") % {"begins": begins, "ends": _time(alarm, alarm.ends)}


def _time(alarm: Alarm, time: int) -> str:
    return clock.to_datetime(time, zone_of(alarm)).strftime("%d/%m %H:%M:%S")
