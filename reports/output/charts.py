"""Charts as a few shapes, which a page draws in SVG and a PDF draws with its own pen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import floor, log10
from typing import Literal, NamedTuple

WIDTH = 520
_BAR_PITCH = 20
_LABEL_WIDTH = 190
_LONGEST_LABEL = 32

Tone = Literal["data", "grid", "usual", "limit", "text"]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Rule(NamedTuple):
    x1: float
    y1: float
    x2: float
    y2: float
    tone: Tone


class Label(NamedTuple):
    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "start"
    tone: Tone = "text"


@dataclass
class Drawing:
    title: str
    height: int
    width: int = WIDTH
    boxes: list[Box] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


class Level(NamedTuple):
    value: float
    label: str
    tone: Tone


def bar_chart(title: str, bars: Sequence[tuple[str, float]]) -> Drawing:
    drawing = Drawing(title, len(bars) * _BAR_PITCH + 4)
    most = max((value for _, value in bars), default=0) or 1
    for index, (label, value) in enumerate(bars):
        top, length = index * _BAR_PITCH + 2, round(value / most * (WIDTH - _LABEL_WIDTH - 60), 1)
        short = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
        drawing.boxes.append(Box(_LABEL_WIDTH, top + 2, length, _BAR_PITCH - 6))
        drawing.labels.append(Label(_LABEL_WIDTH - 8, top + 13, short, "end"))
        drawing.labels.append(Label(_LABEL_WIDTH + length + 6, top + 13, _number(value)))
    return drawing


def trend_chart(
    title: str, days: Sequence[tuple[str, float | None]], levels: Sequence[Level] = ()
) -> Drawing:
    """A value for each day, None where there is none. The line is broken at such days."""
    drawing = Drawing(title, 170)
    left, right, top, bottom = 40, WIDTH - 100, 10, 145
    values = [value for _, value in days if value is not None] + [one.value for one in levels]
    ticks = _ticks(min(values, default=0), max(values, default=1))

    def x(index: int) -> float:
        return round(left + (right - left) * (index + 0.5) / len(days), 1)

    def y(value: float) -> float:
        return round(bottom - (bottom - top) * (value - ticks[0]) / (ticks[-1] - ticks[0]), 1)

    for tick in ticks:
        drawing.rules.append(Rule(left, y(tick), right, y(tick), "grid"))
        drawing.labels.append(Label(left - 6, y(tick) + 4, _number(tick), "end"))
    for level, label, tone in levels:
        drawing.rules.append(Rule(left, y(level), right, y(level), tone))
        drawing.labels.append(Label(right + 6, y(level) + 4, label, tone=tone))
    for index, (day, value) in enumerate(days):
        if (len(days) - 1 - index) % (len(days) // 6 + 1) == 0:
            drawing.labels.append(Label(x(index), bottom + 17, day, "middle"))
        if value is not None:
            drawing.boxes.append(Box(round(x(index) - 1.5, 1), round(y(value) - 1.5, 1), 3, 3))
            if index and (previous := days[index - 1][1]) is not None:
                drawing.rules.append(Rule(x(index - 1), y(previous), x(index), y(value), "data"))
    return drawing


def _ticks(low: float, high: float) -> list[float]:
    """A few round numbers that span the range."""
    rough = (high - low) / 4 or 1
    unit = 10.0 ** floor(log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    first, last = floor(low / step), -floor(-high / step)
    return [count * step for count in range(first, max(last, first + 1) + 1)]


def _number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")
