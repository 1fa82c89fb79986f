"""The alarm for a port on which the CMU should be listening, and is not."""

from alarms.ledger import clear_alarm, raise_alarm
from protocols.sentence import Sentence
from runtime import clock

PORT_ALARM = "port-closed"


def port_closed(gear: str, why: str) -> None:
    text = Sentence(
        "The port of {gear} was not listening ({why}). The CMU opens it again when it can.",
        {"gear": gear, "why": why},
    )
    raise_alarm(None, PORT_ALARM, gear, begins=clock.now(), text=text, category="system")


def port_open(gear: str) -> None:
    clear_alarm(None, PORT_ALARM, gear, ends=clock.now())
