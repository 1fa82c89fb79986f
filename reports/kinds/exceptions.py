"""Exception reports (S 99 §5.5): the incidents and alarms of a period, by station and category."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Count, Exists, Max, Min, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from alarms.by_incident import INCIDENT
from alarms.engine import INPUT_DOUBTED
from alarms.models import Alarm, Remark
from alarms.words import text_of, words_of
from reports.completeness import completeness
from reports.kinds.unwatched import doubts, rules_not_run
from reports.output.report import Heading, Line, Part
from reports.scope import Scope, as_prose, code_of, in_chunks, lasting, local, percent, title_of
from runtime import clock
from runtime.tables import Cell
from stations.models import Station

_CATEGORIES = {
    "safety": gettext_noop("Safety"),
    "maintenance": gettext_noop("Maintenance"),
    "operations": gettext_noop("Operations"),
    "network": gettext_noop("Network"),
    "equipment": gettext_noop("Equipment"),
    "system": gettext_noop("System"),
}
_OF_B7 = ("safety", "maintenance", "operations")
_REMARKS_AWAITED_FOR = 7 * clock.DAY
_EXPLAINED = (Alarm.Muted.DISCONNECTED, Alarm.Muted.INCIDENT, Alarm.Muted.DOUBTED)
_EXPLAINED_IN_A_LOG = Q(imported=True, root__isnull=False) & (
    ~Q(category="safety") | Q(root__rule=INPUT_DOUBTED)
)
"""Nothing of an imported log rings, so nothing of it is muted."""
_LACKS_REMARK = (
    Q(confirmed=True, cause="", authority="")
    & ~Q(muted__in=_EXPLAINED)
    & ~_EXPLAINED_IN_A_LOG
    & ~Q(Exists(Remark.objects.filter(alarm=OuterRef("pk"))))
)

_Choice = Callable[[Station | None], QuerySet[Alarm]]


class _Member(NamedTuple):
    lead: int
    pk: int
    rule: str
    title: str
    gear: str
    category: str


def for_period(scope: Scope) -> list[Part]:
    def chosen(station: Station | None) -> QuerySet[Alarm]:
        alarms = scope.alarms(station)
        return alarms.filter(confirmed=True) if scope.confirmed_only else alarms

    title = _("Confirmed alarms") if scope.confirmed_only else _("Alarms")
    return [
        _summary(scope),
        _incidents(scope),
        doubts(scope),
        _listing("alarms", title, scope, chosen),
        rules_not_run(scope),
    ]


def daily(scope: Scope) -> list[Part]:
    """Momentary alarms are only counted, so that a manager can read it all."""

    def earlier(station: Station | None) -> QuerySet[Alarm]:
        first = scope.span(station)[0]
        before = Alarm.objects.filter(
            station=station, withdrawn_at=None, confirmed=True, begins__lt=first
        )
        stood = Q(ends__gte=first) | Q(ends=None, imported=False)
        return before.filter(stood | (_LACKS_REMARK & Q(begins__gte=first - _REMARKS_AWAITED_FOR)))

    def confirmed(station: Station | None) -> QuerySet[Alarm]:
        return scope.alarms(station).filter(confirmed=True)

    return [
        _summary(scope),
        _incidents(scope),
        doubts(scope),
        _listing("alarms", _("Confirmed alarms"), scope, confirmed),
        _listing(
            "earlier", _("From earlier days: still standing, or awaiting a remark"), scope, earlier
        ),
        _momentary(scope),
        rules_not_run(scope),
    ]


def _summary(scope: Scope) -> Part:
    headings = [
        Heading("station", _("Station"), 0.8),
        Heading("name", _("Name"), 2),
        Heading("incidents", _("Incidents"), numeric=True),
        *(Heading(key, _(_CATEGORIES[key]), 1.1, numeric=True) for key in _OF_B7),
        Heading("other", _("Other"), 0.7, numeric=True),
        Heading("momentary", _("Momentary"), 1.1, numeric=True),
        Heading("lacking_remark", _("No remark"), numeric=True),
        Heading("events", _("Events"), numeric=True),
        Heading("complete_percent", _("Data complete, %"), 1.1, numeric=True),
        Heading("longest_silence", _("Longest silence"), 1.2, numeric=True),
        Heading("records_missing", _("Records missing"), numeric=True),
    ]
    note = _("The categories count confirmed alarms. Missing data may hide faults.")
    lines = [line for station in scope.places if (line := _summary_line(scope, station))]
    return Part("summary", _("Summary"), headings, lines, note, _("There are no stations."))


def _summary_line(scope: Scope, station: Station | None) -> Line | None:
    counts = scope.alarms(station).aggregate(
        incidents=Count(INCIDENT, distinct=True, filter=Q(confirmed=True)),
        **{key: Count("pk", filter=Q(confirmed=True, category=key)) for key in _OF_B7},
        other=Count("pk", filter=Q(confirmed=True) & ~Q(category__in=_OF_B7)),
        momentary=Count("pk", filter=Q(confirmed=False)),
        lacking=Count("pk", filter=_LACKS_REMARK),
    )
    ordered = [counts[key] for key in ("incidents", *_OF_B7, "other", "momentary", "lacking")]
    if station is None:
        cells = [code_of(None), _("Of no station"), *ordered, None, None, None, None]
        return Line(cells, bool(counts["lacking"])) if any(ordered) else None
    data = completeness(station, *scope.span(station), scope.days(station))
    silence = lasting(data.longest_silence) if data.longest_silence else None
    return Line(
        [
            station.code,
            station.name,
            *ordered,
            data.events,
            percent(data.share),
            silence,
            data.records_missing,
        ],
        marked=bool(counts["lacking"] or data.records_missing or data.share < 0.99),
    )


def _incidents(scope: Scope) -> Part:
    """Those that have a confirmed alarm in the period, though their lead may be older."""
    headings = [
        Heading("station", _("Station"), 0.7),
        Heading("category", _("Category"), 1.15),
        Heading("begins", _("Begins"), 1.7),
        Heading("gear", _("Gear"), 1),
        Heading("alarm", _("Alarm"), 2.2),
        Heading("alarms", _("Alarms"), 0.7, numeric=True),
        Heading("with_it", _("With it"), 5),
    ]

    def lines() -> Iterator[Line]:
        for station in scope.places:
            members = defaultdict(list)
            confirmed = scope.alarms(station).filter(confirmed=True).order_by("begins", "pk")
            for row in confirmed.annotate(lead=INCIDENT).values_list(*_Member._fields):
                members[row[0]].append(_Member(*row))
            leads = Alarm.objects.in_bulk(members)
            incidents = (_incident_line(leads[pk], own, station) for pk, own in members.items())
            yield from (line for _key, line in sorted(incidents, key=itemgetter(0)))

    note = _("One line for each fault, however many confirmed alarms it brought.")
    return Part("incidents", _("Incidents"), headings, lines(), note, _("None."))


def _incident_line(
    lead: Alarm, members: list[_Member], station: Station | None
) -> tuple[tuple[int, str], Line]:
    """With its place in order. It is of the gravest category among its alarms."""
    category = min((member.category for member in members), key=_rank)
    others = Counter(f"{title_of(m.rule, m.title)} {m.gear}" for m in members if m.pk != lead.pk)
    cells: list[Cell] = [
        code_of(station),
        _category(category),
        local(lead.begins, station),
        lead.gear,
        words_of(lead).title,
        len(members),
        "; ".join(name if times == 1 else f"{name} ({times})" for name, times in others.items()),
    ]
    return _rank(category), Line(cells, link=f"/alarms/{lead.pk}/")


def _listing(key: str, title: str, scope: Scope, choose: _Choice) -> Part:
    headings = [
        Heading("station", _("Station"), 0.85),
        Heading("category", _("Category"), 1.25),
        Heading("begins", _("Begins"), 1.15),
        Heading("lasted", _("Lasted"), 1.1),
        Heading("class", _("Class"), 1.05),
        Heading("gear", _("Gear"), 1),
        Heading("alarm", _("Alarm"), 1.9),
        Heading("text", _("What happened"), 2.7),
        Heading("story", _("Story"), 3),
        Heading("remarks", _("Remarks"), 2.2),
    ]

    def lines() -> Iterator[Line]:
        for station in scope.places:
            alarms: QuerySet[Any] = (
                choose(station).annotate(lacks=_LACKS_REMARK).prefetch_related("remarks")
            )
            for category in sorted(
                set(choose(station).values_list("category", flat=True)), key=_rank
            ):
                for alarm in in_chunks(alarms.filter(category=category).order_by("begins", "pk")):
                    yield _line(alarm, station, lacks=bool(alarm.lacks))

    return Part(key, title, headings, lines(), if_empty=_("None."))


def _line(alarm: Alarm, station: Station | None, *, lacks: bool) -> Line:
    standing = _("To the log's end") if alarm.imported else _("Standing")
    remarks = [f"{text_of(remark)} ({remark.author_name})" for remark in alarm.remarks.all()]
    explained = alarm.get_muted_display() if alarm.muted in _EXPLAINED else ""
    if alarm.imported and alarm.root_id and not (explained or lacks or remarks):
        explained = str(Alarm.Muted.INCIDENT.label)
    said = (
        _("Remark awaited") * lacks,
        explained,
        f"{alarm.get_verdict_display()} {alarm.authority}".strip(),
        alarm.cause,
        *remarks,
    )
    words = words_of(alarm)
    cells = [
        code_of(station),
        _category(alarm.category),
        local(alarm.begins, station),
        standing if alarm.ends is None else lasting(alarm.ends - alarm.begins),
        _("Confirmed") if alarm.confirmed else _("Momentary"),
        alarm.gear,
        words.title,
        words.text,
        as_prose(words.story),
        "; ".join(filter(None, said)),
    ]
    return Line(cells, lacks, f"/alarms/{alarm.pk}/")


def _momentary(scope: Scope) -> Part:
    headings = [
        Heading("station", _("Station"), 0.7),
        Heading("category", _("Category"), 1.05),
        Heading("gear", _("Gear"), 1.5),
        Heading("alarm", _("Alarm"), 4),
        Heading("times", _("Times"), 0.8, numeric=True),
        Heading("first", _("First"), 1.6),
        Heading("last", _("Last"), 1.6),
    ]
    lines = []
    for station in scope.places:
        faults = (
            scope.alarms(station).filter(confirmed=False).values_list("category", "gear", "rule")
        )
        counted = faults.annotate(Max("title"), Count("pk"), Min("begins"), Max("begins"))
        for category, gear, rule, title, times, *span in sorted(
            counted, key=lambda one: (_rank(one[0]), -one[4], one[1:3])
        ):
            cells = [code_of(station), _category(category), gear, title_of(rule, title), times]
            lines.append(Line([*cells, *(local(time, station) for time in span)]))
    return Part("momentary", _("Momentary alarms"), headings, lines, if_empty=_("None."))


def _rank(category: str) -> tuple[int, str]:
    return [*_CATEGORIES, category].index(category), category


def _category(name: str) -> str:
    return _(_CATEGORIES[name]) if name in _CATEGORIES else name
