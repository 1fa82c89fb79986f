from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import require_everywhere
from alarms.models import Alarm
from links import captures
from links.gateway.watch import NEVER_HEARD, UNREADABLE
from links.models import Link
from links.recent import recent_capture
from links.s99.crc_search import search_for_crc
from links.setup import SET_UP_ROLE
from links.status import link_statuses
from runtime import clock


class _CaptureForm(forms.Form):
    minutes = forms.IntegerField(min_value=1, max_value=captures.LONGEST_MINUTES)


def viewer(request: HttpRequest, pk: int) -> HttpResponse:
    person = require_everywhere(request.user, SET_UP_ROLE)
    link, form = get_object_or_404(Link, pk=pk), _CaptureForm(request.POST or None)
    if "stop" in request.POST:
        captures.stop_capture(link)
        return redirect("links:telegrams", pk)
    if form.is_valid():
        captures.start_capture(link, form.cleaned_data["minutes"], person)
        return redirect("links:telegrams", pk)
    kept, recent = list(captures.started_captures(link)), recent_capture(link)
    shown = kept[0] if kept and "recent" not in request.GET else recent
    context = {
        "status": link_statuses([link])[0],
        "form": form,
        "captures": kept,
        "running": kept and kept[0].ends > clock.now(),
        "telegrams": captures.latest_telegrams(shown) if shown else [],
        "recent": recent,
        "shown": shown,
        "alarms": Alarm.objects.filter(
            station=None, rule__in=(UNREADABLE, NEVER_HEARD), gear=link.name, ends=None
        ),
    }
    return render(request, "links/telegrams.html", context)


def download(request: HttpRequest, pk: int) -> HttpResponse:
    return captures.as_file(captures.access_capture(request.user, pk))


@require_POST
def find_crc(request: HttpRequest, pk: int) -> HttpResponse:
    capture = captures.access_capture(request.user, pk)
    try:
        messages.success(request, search_for_crc(captures.received_bytes(capture)))
    except ValueError as error:
        messages.warning(request, str(error))
    return redirect("links:telegrams", capture.link_id)
