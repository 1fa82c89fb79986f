from reports.daily import mail_daily, schedule_daily
from reports.models import Order
from reports.output.report import ReportError
from reports.printing import print_order
from runtime import clock
from runtime.tasks import every, task

_KEPT = 7 * clock.DAY


@task()
def print_reports(long: int) -> None:
    Order.work_through(print_order, ReportError, long=bool(long))


@every(30)
def look_after_reports() -> None:
    schedule_daily()
    for long in set(Order.unfinished().values_list("long", flat=True)):
        print_reports.soon(int(long))
    # The scheduled report of all stations is the record, and is kept for good.
    Order.objects.filter(by__isnull=False, created_at__lt=clock.now() - _KEPT).delete()


@every(60, queue="notify")
def mail_reports() -> None:
    mail_daily()
