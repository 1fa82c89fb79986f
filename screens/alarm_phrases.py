"""Words of alarms that stand in no call to gettext, and so must be named to be gathered."""

from alarms.engine.doubts import words as of_doubts
from protocols.hbd.packets import MODES
from protocols.hump import catalogue

# The CMU's own alarms, which take their titles from their names.
_NAMES = """
    analog-limit backlog backup-failed batch-set-aside changes-missed cmu-clock-wrong disk-filling
    gateway-dead ingest-lag line-errors link-never-heard link-silent link-unreadable
    logger-clock-wrong logger-configuration logger-fault logger-hot logger-restarted logger-silent
    modem-carrier-lost outbox-stuck port-closed provider-failing relay-chattering replica-lag
    replica-missing ring-broken rules-stopped storage-failed worker-dead
"""
_TITLES = ("Rule switched off", of_doubts.TITLE)
_OF_POINTS = ("normal", "reverse")
_OF_LOGGERS = ("slow", "fast", "above", "below", "the head end", "no serial data")
_UNITS = ("seconds", "minutes", "hours", "days", "percent", "servers")
_VERDICTS = ("True", "Partly true", "False", "Caused by maintenance", "Authorised")
_OF_THE_CMU = (
    "Longest wait for the rules", "Longest wait of a message", "Time failing",
    "Time since its last task", "Time since it last wrote", "Lag behind the primary",
    "Not connected", "Space in use", "SMS gateway", "GSM modem", "mail server",
    "could not connect", "no answer in time", "the modem does not answer",
    "the modem has no network", "the mail server did not answer",
)  # fmt: skip


def titles() -> list[str]:
    named = (name.replace("-", " ").capitalize() for name in _NAMES.split())
    return [*named, *_TITLES, *_hump_situations()]


def wordings() -> list[str]:
    tables = (of_doubts.HEADLINES.values(), of_doubts.READ.values(), of_doubts.DID.values())
    unwatched = (of_doubts.UNWATCHED, of_doubts.UNWATCHED_AND_MORE, of_doubts.NONE_UNWATCHED)
    return [*(wording for table in tables for wording in table), *unwatched]


def figures() -> list[str]:
    """Words that fill a place in an alarm's sentence."""
    words = (*_OF_POINTS, *_OF_LOGGERS, *_UNITS, *_VERDICTS, *_OF_THE_CMU)
    return [*words, *MODES.values(), *_hump_situations()]


def _hump_situations() -> list[str]:
    return [row["english"] for row in catalogue.rows("situations") if row["severity"] != "routine"]
