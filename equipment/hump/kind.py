from django.urls import path
from django.utils.translation import gettext_lazy as _

from equipment.conversation import Conversation
from equipment.hump import api, views
from equipment.hump.client import follow_hump
from equipment.hump.instructions import INSTRUCTION_SHEET
from equipment.hump.panel import dress, norms_of, panel
from equipment.hump.plan_sheet import PLAN_SHEET
from equipment.hump.reference import store_reference
from equipment.hump.server import serve_hump
from equipment.hump.works import store_works
from equipment.kinds import Kind
from protocols.hump.capture import describe_capture
from protocols.hump.messages import ProtocolError
from protocols.hump.monitor import alarm_title
from protocols.hump.settings import Settings
from runtime import clock


async def converse(conversation: Conversation, settings: Settings) -> None:
    speak = serve_hump if settings.serves(conversation.link.url) else follow_hump
    try:
        await speak(conversation, settings)
    except ProtocolError as error:
        conversation.logbook.remark(clock.now(), f"Hung up: {error}")
        await conversation.store_news()
        raise ConnectionAbortedError(error) from None


HUMP = Kind(
    name="hump",
    title=_("Hump yard"),
    settings=Settings,
    converse=converse,
    describe_capture=describe_capture,
    panel=panel,
    alarm_title=alarm_title,
    dress=dress,
    norms=norms_of,
    only_answers=lambda settings, url: settings.serves(url),
    alternatives=[{"byte_order": order} for order in ("little", "big")],
    if_silent="Check the options client, password and byte_order.",
    enclosures={"reference": store_reference, "works": store_works},
    sheets=[PLAN_SHEET, INSTRUCTION_SHEET],
    tabs=[(_("Maintenance"), "maintenance"), (_("Catalogues"), "catalogues")],
    pages=[
        path("maintenance/", views.maintenance, name="maintenance"),
        path("catalogues/", views.catalogues, name="catalogues"),
    ],
    routes=[
        path("objects/", api.ObjectList.as_view()),
        path("works/", api.WorkList.as_view()),
        path("works/<int:work_id>/", api.WorkDetail.as_view()),
        path("catalogues/<slug:title>/", api.Catalogue.as_view()),
    ],
)
