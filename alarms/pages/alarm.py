"""One alarm: what happened, why the rule says so, and what people have done about it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_http_methods

from accounts.access import has_role
from accounts.roles import Role
from alarms import life
from alarms.access import access_alarm, alarms_for
from alarms.diagram import timing_diagram
from alarms.evidence import evidence_for, rule_text
from alarms.models import Alarm
from alarms.pages.forms import attempt, number
from alarms.public import describe, zone_of
from alarms.rule_list import glossary_of

_MOST_LISTED = 100
_MEMBERS_A_PAGE = 20
_ASSESSED = ("verdict", "authority", "cause")


@require_http_methods(["GET", "HEAD", "POST"])
def show(request: HttpRequest, pk: int) -> HttpResponse:
    alarm = access_alarm(request.user, pk)
    if request.method == "POST" and attempt(request, _action(request, pk)):
        return redirect("alarm", pk)
    status = 400 if request.method == "POST" else 200
    return render(request, "alarms/alarm.html", _context(request, alarm), status=status)


def _action(request: HttpRequest, pk: int) -> Callable[[], object]:
    def field(name: str) -> str:
        return request.POST.get(name, "")

    user = request.user
    match field("action"):
        case "acknowledge":
            return partial(life.acknowledge, user, [pk])
        case "remark":
            return partial(life.add_remark, user, pk, field("text"))
        case "assess":
            was = {
                name: field(f"was_{name}") for name in _ASSESSED if f"was_{name}" in request.POST
            }
            # The page hides the authority's field under any other verdict.
            authority = field("authority") if field("verdict") == Alarm.Verdict.AUTHORISED else None
            return partial(life.assess, user, pk, field("verdict"), field("cause"), authority, was)
        case "shelve":
            return partial(life.shelve, user, pk, number(field("minutes")), field("reason"))
        case "unshelve":
            return partial(life.unshelve, user, pk)
    raise BadRequest("no such action")


def _typed(request: HttpRequest) -> dict[str, str]:
    """What the user changed in an assessment that was refused."""
    posted = {name: request.POST.get(name, "") for name in _ASSESSED if name in request.POST}
    return {name: text for name, text in posted.items() if text != request.POST.get(f"was_{name}")}


def _context(request: HttpRequest, alarm: Alarm) -> dict[str, Any]:
    evidence = evidence_for(alarm)
    visible = alarms_for(request.user).filter(station=alarm.station)
    under = visible.filter(root=alarm.incident, withdrawn_at=None).order_by("begins", "pk")
    incident = Paginator(under, _MEMBERS_A_PAGE).get_page(request.GET.get("page"))
    was = {name: getattr(alarm, name) for name in _ASSESSED}
    earlier = visible.filter(rule=alarm.rule, gear=alarm.gear, withdrawn_at=None)
    return {
        "alarm": alarm,
        "zone": zone_of(alarm),
        # ElementTree has escaped every name in it.
        "diagram": mark_safe(timing_diagram(evidence)) if evidence.traces else "",
        "changes": evidence.in_order()[:_MOST_LISTED],
        "rule_text": (source := rule_text(alarm)),
        "glossary": glossary_of(source, alarm.station),
        "shown": {
            "alarm": describe(alarm),
            "remarks": alarm.remarks.count(),
            "refused": request.method == "POST",
        },
        "incident": incident,
        "members": [alarm.root or alarm, *incident],
        "was": was,
        "typed": was | _typed(request),
        "earlier": earlier.filter(begins__lt=alarm.begins).order_by("-begins")[:5],
        "verdicts": Alarm.Verdict.choices,
        "may_act": has_role(request.user, Role.MAINTAINER),
        "may_shelve": has_role(request.user, Role.OPERATOR),
        "may_mark": has_role(request.user, Role.ENGINEER),
    }
