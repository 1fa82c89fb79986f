from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import has_role, require_role
from links.pages.forms import OutputRuleForm, errors_into
from links.s99.commands import LEAST_ROLE, access_logger
from links.s99.loggers import loggers
from links.s99.models import OutputRule
from links.s99.outputs import add_output_rule, alarm_names, remove_output_rule
from links.s99.pointers import gap_state
from links.s99.status import logger_statuses
from links.setup import SET_UP_ROLE


def detail(request: HttpRequest, network: str, id: int) -> HttpResponse:
    logger = access_logger(request.user, network, id)
    context = {
        "logger": logger,
        "status": logger_statuses(loggers().filter(pk=logger.pk))[0],
        "gaps": [(gap, gap_state(gap)) for gap in logger.gaps.order_by("-ends")[:20]],
        "commands": logger.commands.order_by("-pk")[:10],
        "may_command": has_role(request.user, LEAST_ROLE),
        "may_set_up": has_role(request.user, SET_UP_ROLE),
    }
    return render(request, "links/logger.html", context)


def new_output_rule(request: HttpRequest, network: str, id: int) -> HttpResponse:
    logger = access_logger(request.user, network, id)
    require_role(request.user, SET_UP_ROLE)
    form = OutputRuleForm(request.POST or None, instance=OutputRule(logger=logger))
    if form.is_valid():
        with errors_into(form):
            add_output_rule(form.instance, request.user)
            return redirect("links:logger", network, id)
    context = {"form": form, "logger": logger, "alarms": alarm_names(logger)}
    return render(request, "links/output_rule.html", context)


@require_POST
def drop_output_rule(request: HttpRequest, network: str, id: int, rule: int) -> HttpResponse:
    logger = access_logger(request.user, network, id)
    require_role(request.user, SET_UP_ROLE)
    remove_output_rule(get_object_or_404(logger.output_rules, pk=rule), request.user)
    return redirect("links:logger", network, id)
