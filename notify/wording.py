"""The words of each message. A locked phone shows little, so station and gear come first."""

from base64 import urlsafe_b64encode
from collections.abc import Sequence

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from accounts.otp import CODE_MINUTES
from alarms.models import Alarm
from alarms.public import zone_of
from notify.models import Message
from runtime import clock

Kind = Message.Kind

_LIFETIME = clock.DAY
_DIGEST_LINES = 6
_HIDDEN_CODE = "••••••"
_HEADS = {
    Kind.MOMENTARY: "Momentary: ",
    Kind.ESCALATED: "Not acknowledged: ",
    Kind.CLEARED: "Cleared: ",
    Kind.WITHDRAWN: "Withdrawn: ",
}


def is_safety(alarm: Alarm) -> bool:
    return alarm.category == "safety"


def about_alarm(alarm: Alarm, kind: Kind) -> Message:
    head = _HEADS.get(kind, "")
    if is_safety(alarm) and kind not in (Kind.CLEARED, Kind.WITHDRAWN):
        head = f"SAFETY {head}"
    body = f"{alarm.text.rstrip('.')}. {_period(alarm)}."
    if kind is Kind.WITHDRAWN:
        body = f"Later data shows that this did not happen. {_period(alarm)}."
    return _message(kind, head + _headline(alarm), body, alarm=alarm)


def digest(alarms: Sequence[Alarm]) -> Message:
    """How each alarm stands now, the most pressing first."""
    standing = [alarm for alarm in alarms if _state(alarm) == "standing"]
    safety = sum(map(is_safety, alarms))
    places = sorted({_place(alarm) for alarm in alarms})
    where = ", ".join(places) if len(places) <= 3 else f"{len(places)} stations"
    title = f"{where}: {len(alarms)} alarm{'s' * (len(alarms) != 1)}"
    title += " from a backlog" * all(alarm.late for alarm in alarms)
    title += f", {len(standing)} standing" + f", {safety} SAFETY" * bool(safety)

    ordered = sorted(alarms, key=lambda a: (not is_safety(a), _state(a) != "standing", a.begins))
    lines = [f"{_headline(a)}, {_time(a, a.begins)}, {_state(a)}" for a in ordered[:_DIGEST_LINES]]
    if more := len(alarms) - len(lines):
        lines.append(f"and {more} more")
    return _message(Kind.DIGEST, title, "\n".join(lines))


def test(sender: str) -> Message:
    body = f"Sent by {sender}. Alarms will reach you in the same way."
    return _message(Kind.TEST, "CMU test", body, lifetime=10 * clock.MINUTE)


def login_code(code: str, expires: int) -> Message:
    """The code itself is encrypted with the site's secret, so the database alone reveals none."""
    title = f"{_HIDDEN_CODE} is your CMU login code. It works once, for {CODE_MINUTES} minutes."
    sealed = _seal().encrypt(code.encode()).decode()
    return Message(
        kind=Kind.CODE, title=title, sealed_code=sealed, created=clock.now(), expires=expires
    )


def unsealed_title(message: Message) -> str | None:
    """None if it holds a code that was sealed with another secret."""
    if not message.sealed_code:
        return message.title
    try:
        return message.title.replace(_HIDDEN_CODE, _seal().decrypt(message.sealed_code).decode())
    except InvalidToken:
        return None


def _seal() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("outbox", "seal", algorithm="sha256").digest()))


def _message(
    kind: Kind, title: str, body: str, alarm: Alarm | None = None, lifetime: int = _LIFETIME
) -> Message:
    now = clock.now()
    return Message(
        alarm=alarm, kind=kind, title=title, body=body, created=now, expires=now + lifetime
    )


def _place(alarm: Alarm) -> str:
    return alarm.station.code if alarm.station else "CMU"


def _headline(alarm: Alarm) -> str:
    return f"{_place(alarm)} {alarm.gear}: {alarm.title}"


def _state(alarm: Alarm) -> str:
    if alarm.withdrawn_at:
        return "withdrawn"
    return "standing" if alarm.ends is None else "cleared"


def _period(alarm: Alarm) -> str:
    if alarm.ends is None:
        return f"Since {_time(alarm, alarm.begins)}"
    if alarm.ends - alarm.begins < clock.SECOND:
        return f"At {_time(alarm, alarm.begins)}"
    return f"From {_time(alarm, alarm.begins)} to {_time(alarm, alarm.ends)}"


def _time(alarm: Alarm, time: int) -> str:
    return clock.to_datetime(time, zone_of(alarm)).strftime("%d/%m %H:%M:%S")
