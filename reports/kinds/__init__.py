"""Each kind of report, by the name that the API knows it by."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext_lazy as _

from reports.kinds import events, exceptions, statistics, watch_list
from reports.output.report import Part
from reports.scope import Scope

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise


class Kind(NamedTuple):
    title: "_StrOrPromise"
    parts: Callable[[Scope], list[Part]]
    usual_days: int = 1
    one_day: bool = False
    """Only `to` is asked for."""
    one_station: bool = False


KINDS = {
    "daily": Kind(_("Daily exception report"), exceptions.daily, one_day=True),
    "exceptions": Kind(_("Exception report"), exceptions.for_period, usual_days=7),
    "events": Kind(_("Event log"), events.event_log, one_station=True),
    "inputs": Kind(_("Status of inputs"), events.input_status, one_station=True),
    "statistics": Kind(_("Statistics"), statistics.statistics, usual_days=30),
    "watch-list": Kind(_("Watch list"), watch_list.watch_list, one_day=True),
}
