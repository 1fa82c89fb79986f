from django.utils.translation import gettext_lazy as _

from equipment.conversation import Conversation
from equipment.dpcs.panel import dress, panel
from equipment.kinds import Kind
from protocols.dpcs.capture import describe_capture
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
    serial=lambda _settings: {"baud": "9600"},
)
