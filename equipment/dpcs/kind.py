from django.utils.translation import gettext_lazy as _

from equipment.conversation import Conversation
from equipment.dpcs.panel import dress, panel
from equipment.kinds import Kind
from links.addresses import LISTEN_ONLY
from protocols.dpcs.capture import describe_capture
from protocols.dpcs.checks import Code
from protocols.dpcs.monitor import Monitor
from protocols.dpcs.settings import Settings

_TITLES = {
    "dpcs-no-cfg-ack": "Remote not configured",
    "dpcs-remote-silent": "Remote silent",
    "dpcs-versions-differ": "Software versions differ",
    "dpcs-not-following": "Remote not following the lead",
    "dpcs-emergency-brake": "Emergency brake",
    "dpcs-penalty-brake": "Penalty brake",
    "dpcs-fire": "Fire on a locomotive",
    "dpcs-locked-wheel": "Locked wheel",
    "dpcs-pcs-dropped": "PCS dropped",
    "dpcs-air-flow-sensor": "Air flow sensor failed",
    "dpcs-alarm": "Locomotive alarm",
    "dpcs-auto-flasher": "Auto flasher on",
    "dpcs-engine-shut-down": "Engine shut down",
    "dpcs-brake-warning": "Brake warning",
    "dpcs-standby-radio": "Standby radio not answering",
}


async def converse(conversation: Conversation, settings: Settings) -> None:
    monitor = Monitor(settings, conversation.logbook)
    await conversation.follow(monitor.receive, monitor.advance)


DPCS = Kind(
    name="dpcs",
    title=_("Distributed power radio"),
    settings=Settings,
    converse=converse,
    describe_capture=describe_capture,
    panel=panel,
    alarm_title=_TITLES.get,
    dress=dress,
    serial=lambda _settings: {"baud": "9600", **LISTEN_ONLY},
    alternatives=[
        *({"byte_order": order} for order in ("big", "little")),
        dict.fromkeys(("check", *Code._fields)),
        {"end_byte": None},
        *({"length_extra": str(extra)} for extra in (0, 2, 3, -5)),
        {"enciphered": "yes"},
    ],
    occasional=True,
    if_silent="Check that the radio is on the locomotives' channel.",
)
