"""The alarms that a station's box lists, as `static/screens/alarm-card.js` wants them."""

from collections import defaultdict
from typing import Any

from django.conf import settings
from django.db.models import Count, F, Q, QuerySet, Window
from django.db.models.functions import RowNumber
from django.utils import translation

from alarms.engine import INPUT_DOUBTED
from alarms.models import POPS_UP, STANDING, Alarm
from alarms.words import headline_of
from runtime import clock

MOST_ALARMS = 50
"""Of one station's open ones. Its lamps and counts take in all of them."""

Cards = dict[int | None, list[dict[str, Any]]]


def read_cards(open_: QuerySet[Any]) -> dict[str, Cards]:
    """By language, then by station id. An alarm brings with it the lead of its incident."""
    shown = {alarm.pk: alarm for alarm in (*_most_wanted(open_), *_just_cleared())}
    incidents = {alarm.incident for alarm in shown.values()}
    shown |= Alarm.objects.in_bulk(incidents - shown.keys())
    under = Alarm.objects.filter(root__in=incidents, withdrawn_at=None).values_list("root")
    consequences = dict(under.annotate(Count("pk")).order_by())
    cards: dict[str, Cards] = {}
    for language, _name in settings.LANGUAGES:
        cards[language] = defaultdict(list)
        with translation.override(language):
            for alarm in sorted(shown.values(), key=lambda alarm: (-alarm.begins, alarm.pk)):
                card = _card(alarm) | {"consequences": consequences.get(alarm.pk, 0)}
                cards[language][alarm.station_id].append(card)
    return cards


def _card(alarm: Alarm) -> dict[str, Any]:
    title, text = headline_of(alarm)
    return {
        "id": alarm.pk,
        "root": alarm.root_id,
        "rule": alarm.rule,
        "title": title,
        "gear": alarm.gear,
        "text": text,
        "begins": alarm.begins,
        # An imported log may lead an incident that goes on live, but nothing of its own stands.
        "ends": alarm.judged_at if alarm.imported and alarm.ends is None else alarm.ends,
        "confirmed": alarm.confirmed,
        "waiting": alarm.rings and alarm.acknowledged_at is None,
        "muted": alarm.muted,
    }


def _most_wanted(open_: QuerySet[Any]) -> QuerySet[Alarm]:
    """Doubts come first, then all else that still stands, since the yard marks their gear."""
    order = (F("is_doubt").desc(), F("ends").desc(nulls_first=True), "-begins", "pk")
    ranked: QuerySet[Any] = open_.annotate(is_doubt=Q(rule=INPUT_DOUBTED)).annotate(
        rank=Window(RowNumber(), "station", order)
    )
    return ranked.filter(rank__lte=MOST_ALARMS).defer("story", "inputs", "doubt")


def _just_cleared() -> QuerySet[Alarm]:
    """A few confirmed alarms that are over, for whoever looked away."""
    newest = Alarm.objects.order_by("-pk").values("pk")[:200]
    lately = Alarm.objects.filter(pk__in=newest, raised_at__gt=clock.now() - clock.HOUR)
    over = lately.filter(confirmed=True, imported=False, withdrawn_at=None)
    return over.exclude(STANDING | POPS_UP).order_by("-pk")[:8]
