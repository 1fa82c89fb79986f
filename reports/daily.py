"""The daily exception report: made every morning, even when empty, and mailed."""

import logging
from datetime import date, timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Max
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from accounts.access import sees_everything, stations_for
from accounts.models import Person
from reports import conf
from reports.models import Order, Printout, Subscription
from reports.period import day_span
from reports.printing import file_name
from runtime import clock
from stations.models import Station, StationVersion

_CATCH_UP_DAYS = 31
_MAIL_AGAIN_AFTER = 10 * clock.MINUTE
_MAIL_FOR = 3 * clock.DAY

_log = logging.getLogger(__name__)


def schedule_daily() -> None:
    """Order the report of each day that is due, including those missed while the CMU was off."""
    zone = timezone.get_default_timezone()
    now = clock.to_datetime(clock.now(), zone)
    due = now.date() - timedelta(days=1 if now.time() >= conf.DAILY_AT else 2)
    latest: date | None = Order.objects.filter(by=None).aggregate(day=Max("day"))["day"]
    if latest is None:
        in_service = StationVersion.objects.filter(loaded_at__lte=day_span(due, zone)[1]).exists()
        latest = due - timedelta(days=in_service)
    missed = min((due - latest).days, _CATCH_UP_DAYS)
    for day in (due - timedelta(days=back) for back in reversed(range(missed))):
        readers = Subscription.objects.filter(person__is_active=True).select_related("person")
        orders = [_order(day, None, settings.LANGUAGE_CODE)]
        orders += [_order(day, one.person, one.person.language or one.language) for one in readers]
        Order.objects.bulk_create(orders, ignore_conflicts=True)


def mail_daily() -> None:
    now = clock.now()
    waiting = Order.objects.filter(
        mail_due__lte=now, state__in=(Order.State.DONE, Order.State.FAILED)
    )
    for order in list(waiting.select_related("by")):
        again = now + _MAIL_AGAIN_AFTER if now - order.created_at < _MAIL_FOR else None
        this = Order.objects.filter(pk=order.pk)
        if not this.filter(mail_due=order.mail_due).update(mail_due=again):
            continue  # another worker has taken it
        try:
            _mail(order)
        except (OSError, ValueError) as error:
            _log.warning("Could not mail %s: %s", order, error)
            this.update(mail_error=str(error)[:200])
        else:
            this.update(mail_due=None, mailed_at=clock.now(), mail_error="")


def _order(day: date, person: Person | None, language: str) -> Order:
    stations = stations_for(person) if person else Station.objects.all()
    return Order(
        by=person,
        kind="daily",
        format="pdf",
        language=language,
        stations=list(stations.values_list("code", flat=True)),
        whole=person is None or sees_everything(person),
        options={"from": str(day), "to": str(day)},
        long=True,
        day=day,
        mail_due=0 if person else None,
    )


def _mail(order: Order) -> None:
    if not settings.EMAIL_HOST:
        raise ValueError("There is no mail server: set CMU_EMAIL_URL.")
    if not (order.by and order.by.is_active and order.by.email):
        raise ValueError("There is no e-mail address to send it to.")
    with translation.override(order.language):
        subject = _("Daily exception report, %(day)s") % {"day": f"{order.day:%d/%m/%Y}"}
        failure = order.error and _("The report could not be made: %(why)s") % {"why": order.error}
        text = failure or _("The report is attached. It is sent every day, even when it is empty.")
    link = settings.SITE_URL and f"{settings.SITE_URL}/reports/daily/"
    message = EmailMessage(subject, f"{text}\n\n{link}", to=[order.by.email])
    if printout := Printout.objects.filter(order=order).first():
        message.attach(file_name(order), bytes(printout.content), "application/pdf")
    message.send()
