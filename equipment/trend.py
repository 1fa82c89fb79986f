"""Step charts of inputs, laid out here and drawn by `equipment/trend.html`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from equipment.history import Series, series
from equipment.models import Equipment
from runtime import clock

_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 610, 10, 150


@dataclass(frozen=True)
class Trend:
    paths: list[tuple[str, str]]
    """Each line's label, and its SVG path."""
    levels: list[tuple[int, str]]
    norms: list[int]
    times: list[tuple[int, str]]


def draw_trend(
    equipment: Equipment,
    inputs: Mapping[str, str],
    first: int,
    last: int,
    norms: tuple[float, ...] = (),
) -> Trend:
    """A line for each of `inputs`, which maps labels to names."""
    lines = {label: series(equipment, name, first, last) for label, name in inputs.items()}
    values = [value for line in lines.values() for _, value in line if value is not None]
    levels = _levels([*values, *norms])
    scale = _Scale(first, last, levels[0], levels[-1])
    labels = {level: f"{level:g}" for level in levels}
    if values and all(isinstance(value, bool) for value in values):
        labels = {0: "down", 1: "up"}
    layout = "%H:%M" if last - first <= clock.DAY else "%d/%m %H:%M"
    moments = (first + (last - first) * step // 5 for step in range(6))
    known_to = min(last, clock.now())
    return Trend(
        [(label, _path(line, scale, known_to)) for label, line in lines.items()],
        [(scale.y(level), label) for level, label in labels.items()],
        [scale.y(norm) for norm in norms],
        [(scale.x(at), clock.to_datetime(at, equipment.zone).strftime(layout)) for at in moments],
    )


@dataclass(frozen=True)
class _Scale:
    first: int
    last: int
    low: float
    high: float

    def x(self, time: int) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * (time - self.first) / (self.last - self.first))

    def y(self, value: float) -> int:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (value - self.low) / (self.high - self.low))


def _levels(values: list[float]) -> list[float]:
    """Round numbers that span the values in about four steps."""
    low, high = min(values, default=0), max(values, default=1)
    if high - low <= abs(high) * 1e-5:
        low, high = (0, 1) if low in (0, 1) else (low - abs(low) / 10, high + abs(high) / 10)
    power = 10 ** math.floor(math.log10((high - low) / 4))
    step = next(each * power for each in (1, 2, 5, 10) if each * power * 4 >= high - low)
    return [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _path(line: Series, scale: _Scale, until: int) -> str:
    """The line is broken wherever the value was unknown."""
    strokes, drawing = [], False
    for time, value in [*line, (until, None)]:
        x = scale.x(time)
        if drawing:
            strokes.append(f"H{x}")
        if value is not None:
            strokes.append(f"V{scale.y(value)}" if drawing else f"M{x} {scale.y(value)}")
        drawing = value is not None
    return "".join(strokes)
