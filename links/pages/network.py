from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from accounts.access import has_role, require_everywhere, sees_everything
from links.models import Link
from links.pages.forms import NetworkForm, errors_into
from links.s99.commands import LEAST_ROLE
from links.s99.jobs import network_named, save_network
from links.s99.status import network_statuses
from links.setup import SET_UP_ROLE
from links.status import link_statuses


def overview(request: HttpRequest) -> HttpResponse:
    everywhere = sees_everything(request.user)
    links = Link.objects.prefetch_related("health") if everywhere else Link.objects.none()
    context = {
        "networks": network_statuses(request.user),
        "links": link_statuses(links),
        "everywhere": everywhere,
        "may_set_up": everywhere and has_role(request.user, SET_UP_ROLE),
        "may_command": everywhere and has_role(request.user, LEAST_ROLE),
    }
    return render(request, "links/network.html", context)


def settings(request: HttpRequest, network: str) -> HttpResponse:
    require_everywhere(request.user, SET_UP_ROLE)
    form = NetworkForm(request.POST or None, instance=network_named(network))
    if form.is_valid():
        with errors_into(form):
            save_network(form.instance, request.user)
            messages.success(request, _("Saved."))
            return redirect("links:network")
    return render(request, "links/network_settings.html", {"form": form, "name": network})
