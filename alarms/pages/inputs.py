from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.access import has_role
from accounts.roles import Role
from alarms.coverage import STATUSES
from alarms.inputs import coverage_report, validation_report
from alarms.pages.forms import chosen_station, number
from alarms.period import MAX_DAYS, Period
from alarms.unwatched import doubts_at, gear_in_doubt
from runtime import clock

_WORST_FIRST = ("cannot-run", "partly", "switched-off", "runs", "no-gear")


@require_safe
def coverage(request: HttpRequest) -> HttpResponse:
    context = chosen_station(request)
    if context["station"]:
        context |= coverage_report(context["station"]) | {"station": context["station"]}
        context["doubts"] = doubts = doubts_at(context["station"]).filter(ends=None)
        for rule in context["rules"]:
            rule["doubted"] = gear_in_doubt(doubts, rule["alarm"])
            if rule["doubted"] and rule["status"] == "runs":
                rule["status"] = "partly"
        context["rules"].sort(key=lambda rule: _WORST_FIRST.index(rule["status"]))
        context["may_mark"] = has_role(request.user, Role.ENGINEER)
        counts = Counter(rule["status"] for rule in context["rules"])
        context["counts"] = {status.replace("-", "_"): counts[status] for status in STATUSES}
    return render(request, "alarms/coverage.html", context)


@require_safe
def suspects(request: HttpRequest) -> HttpResponse:
    context = chosen_station(request)
    context["days"] = days = min(number(request.GET.get("days")) or 1, MAX_DAYS)
    if context["station"]:
        context["period"] = period = Period(context["station"], None, None, days * clock.DAY)
        context["suspects"] = validation_report(period)["suspects"]
    return render(request, "alarms/suspects.html", context)
