from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import require_everywhere
from links.models import Link
from links.pages.forms import LinkForm, errors_into
from links.setup import SET_UP_ROLE, remove_link, save_link


def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    require_everywhere(request.user, SET_UP_ROLE)
    link = None if pk is None else get_object_or_404(Link, pk=pk)
    form = LinkForm(request.POST or None, instance=link)
    if form.is_valid():
        with errors_into(form):
            save_link(form.instance, request.user)
            messages.success(request, _("Saved. The gateway takes it up in a second or two."))
            return redirect("links:network")
    return render(request, "links/link.html", {"form": form, "link": link})


@require_POST
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    require_everywhere(request.user, SET_UP_ROLE)
    remove_link(get_object_or_404(Link, pk=pk), request.user)
    return redirect("links:network")
