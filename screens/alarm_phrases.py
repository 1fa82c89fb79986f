"""Words of alarms that stand in no call to gettext, and so must be named to be gathered."""

from protocols.hbd.packets import MODES
from protocols.hump import catalogue

# The CMU's own alarms, which take their titles from their names.
_NAMES = """
    analog-limit backlog backup-failed batch-set-aside changes-missed disk-filling gateway-dead
    ingest-lag line-errors link-silent logger-clock-wrong logger-configuration logger-fault
    logger-hot logger-restarted logger-silent modem-carrier-lost outbox-stuck provider-failing
    relay-chattering replica-lag replica-missing ring-broken rules-stopped worker-dead
"""
_TITLES = ("Rule switched off",)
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


def figures() -> list[str]:
    """Words that fill a place in an alarm's sentence."""
    return [*_OF_LOGGERS, *_UNITS, *_VERDICTS, *_OF_THE_CMU, *MODES.values(), *_hump_situations()]


def _hump_situations() -> list[str]:
    return [row["english"] for row in catalogue.rows("situations") if row["severity"] != "routine"]
