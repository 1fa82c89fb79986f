from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.utils.timezone import get_default_timezone
from django.views.decorators.http import require_safe

from accounts.access import has_role, sees_everything
from accounts.roles import Role
from alarms.authoring import displaced_by
from alarms.catalogue import builtin_rulebook, catalogue_text
from alarms.pages.forms import chosen_station
from alarms.rule_list import glossary_of, retired_at, rule_with_versions, rules_of, stations_own
from alarms.yard.vocabulary import vocabulary

_EXAMPLE = """\
rule point-slowing
    title: Point getting slow
    for each: point
    settings: slow = 7 s
    when: it is called for over $slow
    class: momentary
    text: Point {gear} was not detected within {slow} of its command
"""


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    context = chosen_station(request, or_first=not sees_everything(request.user))
    rules = sorted(rules_of(context["station"]), key=lambda rule: rule["builtin"])
    context |= {"rules": rules, "may_write": has_role(request.user, Role.ENGINEER)}
    context["everywhere"] = sees_everything(request.user)
    context["retired"] = retired_at(context["station"])
    context["stations_own"] = [] if context["station"] else stations_own(context["stations"])
    return render(request, "alarms/rules.html", context)


@require_safe
def editor(request: HttpRequest) -> HttpResponse:
    everywhere = sees_everything(request.user)
    context = chosen_station(request, or_first=not everywhere)
    station, name = context["station"], request.GET.get("name", "").replace("\0", "")
    new: dict[str, Any] = {"source": _EXAMPLE, "versions": []}
    rule = rule_with_versions(name, station) if name else new
    code = station.code if station else None
    shared = bool(station and name and displaced_by(name, station) == "every-station")
    if shared and everywhere and "copy" not in request.GET:
        return redirect(f"{request.path}?{urlencode({'name': name, 'from': code or ''})}")
    own = [version for version in rule["versions"] if version["station"] == code]
    in_force = own[0]["version"] if own and own[0]["source"] else 0
    context |= {
        "rule": rule,
        "zone": station.zone if station else get_default_timezone(),
        "in_force": in_force,
        "copies": []
        if station
        else [v for v in stations_own(context["stations"]) if v.name == name],
        "came_from": request.GET.get("from"),
        "glossary": glossary_of(rule["source"], station),
        "may_write": has_role(request.user, Role.ENGINEER) and (station or everywhere),
        "data": {"station": code, "name": name, "replaces": in_force, "versions": rule["versions"]},
    }
    return render(request, "alarms/editor.html", context)


@require_safe
def language(request: HttpRequest) -> HttpResponse:
    context = {"kinds": vocabulary(builtin_rulebook().terms), "terms": catalogue_text("terms")}
    return render(request, "alarms/language.html", context | chosen_station(request))
