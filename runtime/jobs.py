"""Long work that someone waits for: it lies in the database, shows its progress, and outlives
the worker that began it."""

import logging
from collections.abc import Callable
from typing import Self

from django.conf import settings
from django.db import InterfaceError, OperationalError, models
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from runtime import clock

MOST_UNFINISHED = 20
"""Of one kind, for one person."""
ABANDONED_AFTER = 5 * clock.MINUTE
_ATTEMPTS = 3
_REPORT_EVERY = 500

_log = logging.getLogger(__name__)


def _now() -> int:
    return clock.now()


class Job(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting", gettext_lazy("Waiting")
        RUNNING = "running", gettext_lazy("Running")
        DONE = "done", gettext_lazy("Done")
        FAILED = "failed", gettext_lazy("Failed")

    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    state = models.CharField(max_length=8, choices=State, default=State.WAITING, db_index=True)
    progress = models.FloatField(default=0)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.BigIntegerField(default=_now)
    touched_at = models.BigIntegerField(default=0)

    class Meta:
        abstract = True

    @classmethod
    def unfinished(cls) -> QuerySet[Self]:
        return cls._default_manager.filter(state__in=(cls.State.WAITING, cls.State.RUNNING))

    @classmethod
    def work_through(
        cls, work: Callable[[Self], None], refusal: type[Exception], **which: object
    ) -> None:
        """Do each waiting job. A `refusal` fails a job with that exception's own words."""
        while True:
            abandoned = Q(touched_at__lt=clock.now() - ABANDONED_AFTER)
            due = cls.unfinished().filter(Q(state=cls.State.WAITING) | abandoned, **which)
            if (job := due.order_by("pk").first()) is None:
                return
            claim = {"state": cls.State.RUNNING, "touched_at": clock.now()}
            if due.filter(pk=job.pk).update(**claim, attempts=F("attempts") + 1):
                job.refresh_from_db()
                job._attempt(work, refusal)

    def report(self, fraction: float) -> None:
        """Call it often: it is also how other workers know that this one lives."""
        if clock.now() - self.touched_at >= _REPORT_EVERY:
            self.progress, self.touched_at = min(max(fraction, self.progress), 1), clock.now()
            self.save(update_fields=["progress", "touched_at"])

    def _attempt(self, work: Callable[[Self], None], refusal: type[Exception]) -> None:
        try:
            if self.attempts > _ATTEMPTS:
                raise refusal(_("The work was interrupted several times, and was given up."))
            work(self)
            self.state, self.progress = self.State.DONE, 1
        except refusal as error:
            self.state, self.error = self.State.FAILED, str(error)
        except (OperationalError, InterfaceError):
            raise  # the database's trouble: the job is taken up again once it counts as abandoned
        except Exception:
            _log.exception("%s failed", self)
            self.state, self.error = self.State.FAILED, _("The CMU failed at this; see its log.")
        self.touched_at = clock.now()
        self.save()
