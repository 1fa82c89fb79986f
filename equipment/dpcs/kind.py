from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from equipment.conversation import Conversation
from equipment.dpcs.panel import dress, panel
from equipment.kinds import Kind
from links.addresses import LISTEN_ONLY
from protocols.dpcs.capture import describe_capture
from protocols.dpcs.checks import Code
from protocols.dpcs.monitor import Monitor
from protocols.dpcs.settings import Settings

_TITLES = {
    "dpcs-no-cfg-ack": gettext_noop("Remote not configured"),
    "dpcs-remote-silent": gettext_noop("Remote silent"),
    "dpcs-versions-differ": gettext_noop("Software versions differ"),
    "dpcs-not-following": gettext_noop("Remote not following the lead"),
    "dpcs-emergency-brake": gettext_noop("Emergency brake"),
    "dpcs-penalty-brake": gettext_noop("Penalty brake"),
    "dpcs-fire": gettext_noop("Fire on a locomotive"),
    "dpcs-locked-wheel": gettext_noop("Locked wheel"),
    "dpcs-pcs-dropped": gettext_noop("PCS dropped"),
    "dpcs-air-flow-sensor": gettext_noop("Air flow sensor failed"),
    "dpcs-alarm": gettext_noop("Locomotive alarm"),
    "dpcs-auto-flasher": gettext_noop("Auto flasher on"),
    "dpcs-engine-shut-down": gettext_noop("Engine shut down"),
    "dpcs-brake-warning": gettext_noop("Brake warning"),
    "dpcs-standby-radio": gettext_noop("Standby radio not answering"),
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
