"""Evidence as a timing diagram. It stands alone as an image; on a page, CSS recolours it."""

from collections.abc import Callable
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from django.utils.translation import gettext as _

from alarms.evidence import Evidence, Trace
from runtime import clock

_WIDTH, _LEFT, _RIGHT, _TOP, _ROW, _SWING = 900, 150, 36, 24, 32, 16
_TICK_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120)
_COLOURS: dict[str, dict[str, object]] = {
    "name": {"fill": "#19222c"},
    "note": {"fill": "#586572", "font-size": 11},
    "grid": {"stroke": "#d5dbe1"},
    "trace": {"fill": "none", "stroke": "#19222c", "stroke-width": 1.6},
    "up": {"fill": "#1a5a96", "opacity": 0.16},
    "unknown": {"stroke": "#7d62c4", "stroke-width": 2, "stroke-dasharray": "2 4"},
    "episode": {"fill": "#cf1f25", "opacity": 0.08},
    "onset": {"stroke": "#cf1f25", "stroke-width": 1.5},
    "onset-name": {"fill": "#b3151b", "font-size": 11, "font-weight": 600},
}

_Scale = Callable[[int], float]


def timing_diagram(evidence: Evidence) -> str:
    bottom = _TOP + _ROW * len(evidence.traces)
    span = max(evidence.until - evidence.since, 1)

    def x(time: int) -> float:
        return round(_LEFT + (time - evidence.since) / span * (_WIDTH - _LEFT - _RIGHT), 1)

    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
    svg.attrib |= {"viewBox": f"0 0 {_WIDTH} {bottom + 22}", "class": "timing", "font-size": "13"}
    svg.set("font-family", "system-ui, sans-serif")
    SubElement(svg, "title").text = _("Timing diagram")
    step = next((s * 1000 for s in _TICK_SECONDS if span / s <= 9000), 300_000)
    for tick in range(-(-evidence.since // step) * step, evidence.until + 1, step):
        _add(svg, "line", "grid", x1=x(tick), x2=x(tick), y1=_TOP, y2=bottom)
        label = clock.to_datetime(tick, evidence.zone).strftime("%H:%M:%S")
        _add(svg, "text", "note", label, x=x(tick), y=bottom + 15, text_anchor="middle")
    begins, ends = x(evidence.begins), x(min(evidence.ends or evidence.until, evidence.until))
    width = round(max(ends - begins, 0), 1)
    _add(svg, "rect", "episode", x=begins, y=_TOP, width=width, height=bottom - _TOP)
    _add(svg, "line", "onset", x1=begins, x2=begins, y1=_TOP - 4, y2=bottom)
    _add(svg, "text", "onset-name", _("Begins"), x=begins, y=_TOP - 9, text_anchor="middle")
    for row, trace in enumerate(evidence.traces, 1):
        _draw_trace(svg, trace, _TOP + row * _ROW - 7, x, evidence.until)
    return tostring(svg, encoding="unicode")


def _draw_trace(svg: Element, trace: Trace, low: int, x: _Scale, until: int) -> None:
    name_y = low - (10 if trace.role else 3)
    _add(svg, "text", "name", _short(trace.input), x=_LEFT - 10, y=name_y, text_anchor="end")
    if trace.role:
        _add(svg, "text", "note", _short(trace.role), x=_LEFT - 10, y=low + 2, text_anchor="end")
    values = [float(value) for _time, value in trace.changes if value is not None]
    least, most = min([0.0, *values]), max([1.0, *values])
    path, labelled_to = "", 0.0
    joined = False
    for (time, value), (next_time, _value) in pairwise([*trace.changes, (until, None)]):
        start, end = x(time), x(next_time)
        if value is None:
            middle = low - _SWING / 2
            _add(svg, "line", "unknown", x1=start, x2=end, y1=middle, y2=middle)
        else:
            y = round(low - (value - least) / (most - least) * _SWING, 1)
            path += f"V{y}H{end}" if joined else f"M{start} {y}H{end}"
            if value is True:
                _add(svg, "rect", "up", x=start, y=y, width=round(end - start, 1), height=_SWING)
            elif value is not False and start >= labelled_to:
                above = y - 3 if y > low - _SWING / 2 else y + 12
                _add(svg, "text", "note", f"{value:.4g}", x=start + 4, y=above)
                labelled_to = start + 38
        joined = value is not None
    _add(svg, "path", "trace", d=path)


def _add(svg: Element, tag: str, style: str, text: str | None = None, **geometry: object) -> None:
    attributes = {"class": style, **_COLOURS[style], **geometry}
    SubElement(svg, tag, {k.replace("_", "-"): str(v) for k, v in attributes.items()}).text = text


def _short(name: str) -> str:
    name = "".join(filter(str.isprintable, name))
    return name if len(name) <= 18 else f"{name[:8]}…{name[-9:]}"
