from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import require_everywhere, require_role
from links.pages.forms import CommandForm, errors_into
from links.s99.commands import (
    LEAST_ROLE,
    access_logger,
    commands_for,
    kinds_for,
    prepare_command,
    queue_command,
)


def recent(request: HttpRequest) -> HttpResponse:
    commands = commands_for(request.user).order_by("-pk")[:200]
    return render(request, "links/commands.html", {"commands": commands})


def send(request: HttpRequest, network: str, id: int | None = None) -> HttpResponse:
    """The form, then the command spelt out to be confirmed, and only then the queue."""
    logger = None if id is None else access_logger(request.user, network, id)
    person = (require_role if logger else require_everywhere)(request.user, LEAST_ROLE)
    form = CommandForm(request.POST or None)
    context = {"form": form, "logger": logger, "network": network}
    if form.is_valid():
        with errors_into(form):
            command = prepare_command(person, network, id, form.cleaned_data)
            if "confirm" not in request.POST:
                return render(request, "links/confirm.html", {**context, "command": command})
            queue_command(command, person)
            return redirect("links:logger", network, id) if logger else redirect("links:commands")
    form.offer(kinds_for(person, logger))
    return render(request, "links/send.html", context)
