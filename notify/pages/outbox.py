"""The outbox, and the phones that it sends to."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.access import has_role, require_role, sees_everything
from accounts.people import matching, people_for, self_or_managed
from accounts.rations import TooManyAttemptsError
from accounts.roles import Role
from alarms.access import access_alarm
from notify import addresses, knowing, outages
from notify.models import Channel, Delivery, Message, Way
from notify.outbox import deliveries_for
from notify.reach import Reach, carriers, reach_of
from notify.wording import unsealed_title
from runtime import clock

_ANY = [("", _("Any"))]
_PAGE = 100


class OutboxFilter(forms.Form):
    channel = forms.ChoiceField(
        label=_("Channel"), choices=[*_ANY, *Channel.choices], required=False
    )
    state = forms.ChoiceField(
        label=_("State"), choices=[*_ANY, *Delivery.State.choices], required=False
    )
    before = forms.IntegerField(required=False, widget=forms.HiddenInput)


class TestForm(forms.Form):
    person = forms.IntegerField(required=False)
    webhook = forms.IntegerField(required=False)
    way = forms.ChoiceField(choices=[*Way.choices, (Channel.MODEM, "")], required=False)
    language = forms.ChoiceField(choices=settings.LANGUAGES, required=False)


class AgainForm(forms.Form):
    delivery = forms.IntegerField(min_value=1, max_value=2**63 - 1)


@never_cache
def outbox(request: HttpRequest) -> HttpResponse:
    form = OutboxFilter(request.GET)
    asked = form.cleaned_data if form.is_valid() else {}
    wanted = {
        "channel": asked.get("channel"),
        "state": asked.get("state"),
        "pk__lt": asked.get("before"),
    }
    found = deliveries_for(request.user).filter(**{key: v for key, v in wanted.items() if v})
    page = list(found.order_by("-id")[:_PAGE])
    shows_codes = has_role(request.user, Role.ADMINISTRATOR)
    carried_by, may_repeat = carriers(page), has_role(request.user, Role.OPERATOR)
    rows = [
        (one, _title(one, shows_codes=shows_codes), carried_by[one.pk], may_repeat and _missed(one))
        for one in page
    ]
    context = {
        "form": form,
        "rows": rows,
        "outages": outages.failing() if sees_everything(request.user) else [],
        "older": page[-1].pk if len(page) == _PAGE else None,
        "unsent": any(delivery.state == Delivery.State.UNSENT for delivery in page),
    }
    return render(request, "notify/outbox.html", context)


def _missed(delivery: Delivery) -> bool:
    is_news = delivery.message.kind not in (Message.Kind.CODE, Message.Kind.TEST)
    by_itself = delivery.state != Delivery.State.DIGESTED
    is_retried = bool(delivery.error) and delivery.due is not None
    is_missed = is_retried or reach_of(delivery) in (Reach.FAILED, Reach.DOUBTFUL)
    return is_news and by_itself and is_missed


@never_cache
def told(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "notify/told.html", {"alarm": access_alarm(request.user, pk)})


def _title(delivery: Delivery, *, shows_codes: bool) -> str:
    """With no SMS gateway, an administrator may read a code out: they could set a password."""
    message = delivery.message
    stranded = delivery.state == Delivery.State.UNSENT and message.expires > clock.now()
    return (shows_codes and stranded and unsealed_title(message)) or message.title


def phones(request: HttpRequest) -> HttpResponse:
    people = people_for(request.user).filter(is_active=True).exclude(mobile="", email="")
    people = matching(people, request.GET.get("q", "")).select_related("device__push")
    troubled_first = people.order_by(F("device__push__dead_at").desc(nulls_last=True), "name")
    page = Paginator(troubled_first, _PAGE).get_page(request.GET.get("page"))
    return render(request, "notify/phones.html", {"page": page})


@require_POST
def send_test(request: HttpRequest) -> HttpResponse:
    by, form = require_role(request.user), TestForm(request.POST)
    try:
        if not form.is_valid():
            raise ValidationError(form.errors.as_text())
        asked = form.cleaned_data
        if asked["webhook"]:
            webhook = get_object_or_404(addresses.webhooks_for(by), pk=asked["webhook"])
            addresses.try_webhook(webhook, by)
        else:
            person = self_or_managed(by, asked["person"] or by.pk)
            addresses.try_person(person, asked["way"] or Way.PHONE, by, asked["language"])
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    except TooManyAttemptsError as error:
        messages.error(request, str(error))
    return _back(request)


@require_POST
def send_again(request: HttpRequest) -> HttpResponse:
    by, form = require_role(request.user, Role.OPERATOR), AgainForm(request.POST)
    try:
        if not form.is_valid():
            raise ValidationError(form.errors.as_text())
        again = knowing.send_again(by, form.cleaned_data["delivery"])
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    except TooManyAttemptsError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("It is on its way to %(name)s.") % {"name": again.recipient})
    return _back(request)


def _back(request: HttpRequest) -> HttpResponse:
    back = request.POST.get("next", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if is_ours else "notify:outbox")
