"""From an order to its bytes."""

import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from reports.kinds import KINDS
from reports.models import Order, Printout
from reports.output.formats import FORMATS
from reports.output.report import Line, Report, ReportError
from reports.period import Period
from reports.scope import Scope
from runtime import clock
from stations.models import Station

_MOST_NAMED = 8


def print_order(order: Order) -> None:
    content = render(order, order.report)
    Printout.objects.update_or_create(order=order, defaults={"content": content})


def render(order: Order, progress: Callable[[float], None] = lambda fraction: None) -> bytes:
    """Raises `ReportError`."""
    stations = list(Station.objects.filter(code__in=order.stations))
    scope = Scope(
        stations,
        period_of(order),
        whole=order.whole,
        inputs=order.options.get("inputs", []),
        confirmed_only=order.options.get("confirmed_only", False),
        operators=order.options.get("operators", 1),
        progress=progress,
    )
    kind, form, written = KINDS[order.kind], FORMATS[order.format], 0

    def counted(lines: Iterable[Line]) -> Iterator[Line]:
        nonlocal written
        for line in lines:
            written += 1
            progress(0)
            if form.most_lines and written > form.most_lines:
                raise ReportError(
                    _("This form allows up to %(most)s lines. Choose a shorter period.")
                    % {"most": f"{form.most_lines:,}"}
                )
            yield line

    with translation.override(order.language):
        now = clock.to_datetime(clock.now(), timezone.get_default_timezone())
        produced = _("Produced by the CMU on %(time)s") % {"time": f"{now:%d/%m/%Y %H:%M %Z}"}
        parts = [replace(part, lines=counted(part.lines)) for part in kind.parts(scope)]
        report = Report(str(kind.title), _place(scope), str(scope.period), produced, parts)
        form.write(out := io.BytesIO(), report)
    return out.getvalue()


def period_of(order: Order) -> Period:
    return Period.parse(order.options["from"], order.options["to"])


def file_name(order: Order) -> str:
    period = period_of(order)
    place = order.stations if len(order.stations) == 1 else []
    extension = "json" if order.format == "screen" else order.format
    return "-".join([order.kind, *place, f"{period.begins:%Y-%m-%d}.{extension}"])


def _place(scope: Scope) -> str:
    if len(scope.stations) == 1:
        return f"{scope.stations[0].name} ({scope.stations[0].code})"
    if scope.whole:
        return _("All stations")
    if 0 < len(scope.stations) <= _MOST_NAMED:
        return ", ".join(station.code for station in scope.stations)
    return _("%(count)d stations") % {"count": len(scope.stations)}
