"""One alarm: what happened, why the rule says so, and what people have done about it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import BadRequest
from django.db.models import Q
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
            return partial(life.assess, user, pk, field("verdict"), field("cause"))
        case "shelve":
            return partial(life.shelve, user, pk, number(field("minutes")), field("reason"))
        case "unshelve":
            return partial(life.unshelve, user, pk)
    raise BadRequest("no such action")


def _context(request: HttpRequest, alarm: Alarm) -> dict[str, Any]:
    evidence, root = evidence_for(alarm), alarm.root_id or alarm.pk
    visible = alarms_for(request.user).filter(station=alarm.station)
    incident = list(visible.filter(Q(pk=root) | Q(root=root)).order_by("begins")[:_MOST_LISTED])
    earlier = visible.filter(rule=alarm.rule, gear=alarm.gear, withdrawn_at=None)
    return {
        "alarm": alarm,
        "zone": zone_of(alarm),
        # ElementTree has escaped every name in it.
        "diagram": mark_safe(timing_diagram(evidence)) if evidence.traces else "",
        "changes": evidence.in_order()[:_MOST_LISTED],
        "rule_text": (source := rule_text(alarm)),
        "glossary": glossary_of(source, alarm.station),
        "shown": {"alarm": describe(alarm), "remarks": alarm.remarks.count()},
        "incident": sorted(incident, key=lambda a: a.pk != root) if len(incident) > 1 else [],
        "earlier": earlier.filter(begins__lt=alarm.begins).order_by("-begins")[:5],
        "verdicts": Alarm.Verdict.choices,
        "may_act": has_role(request.user, Role.MAINTAINER),
        "may_shelve": has_role(request.user, Role.OPERATOR),
    }
