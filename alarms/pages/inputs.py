from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from alarms.coverage import STATUSES
from alarms.inputs import coverage_report, validation_report
from alarms.pages.forms import chosen_station, number
from alarms.period import MAX_DAYS, Period
from runtime import clock

_WORST_FIRST = ("cannot-run", "partly", "switched-off", "runs", "no-gear")


@require_safe
def coverage(request: HttpRequest) -> HttpResponse:
    context = chosen_station(request)
    if context["station"]:
        context |= coverage_report(context["station"]) | {"station": context["station"]}
        context["rules"].sort(key=lambda rule: _WORST_FIRST.index(rule["status"]))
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
