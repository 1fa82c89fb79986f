"""The tiles under the yard: blocks, supplies, contacts, and all else with no place on the line."""

from stations.plan import Gear, Route, Supply
from stations.yard.measures import Box, text_width
from stations.yard.sheet import Sheet, add, rectangle

_HEIGHT, _GAP = 40, 8
_NARROWEST, _WIDEST = 960, 1900
_FIRST = ("block", "slot", "sub_route", "gate", "crank_handle", "supply", "contact")


def draw_tray(sheet: Sheet) -> None:
    left_over = [g for g in sheet.plan.gear() if not sheet.has(g) and not isinstance(g, Route)]
    left_over.sort(key=lambda gear: _FIRST.index(gear.NOUN) if gear.NOUN in _FIRST else -1)
    yard = sheet.ground.bounds
    room = min(_WIDEST, max(_NARROWEST, yard.right - yard.left))
    least = max((text_width(gear.name) + 34 for gear in left_over), default=0)
    columns = max(1, int((room + _GAP) // (max(least, 156) + _GAP)))
    pitch, left = (room + _GAP) / columns, (yard.left + yard.right - room) / 2
    for index, gear in enumerate(left_over):
        row, column = divmod(index, columns)
        x, y = left + column * pitch, yard.bottom + 32 + row * (_HEIGHT + _GAP)
        _draw_tile(sheet, gear, Box(x, y, x + pitch - _GAP, y + _HEIGHT))


def _draw_tile(sheet: Sheet, gear: Gear, box: Box) -> None:
    group = sheet.group(gear)
    group.set("class", "gear tile")
    sheet.ground.cover(box)
    rectangle(group, "plate", box, 5)
    add(group, "circle", "pilot", cx=box.left + 14, cy=box.centre[1], r=4.5)
    add(group, "text", "name", gear.name, x=box.left + 27, y=box.top + 17)
    add(group, "text", "word", x=box.left + 27, y=box.top + 32, data_caption="word")
    if isinstance(gear, Supply):
        for name in sheet.plan.inputs_of(gear):
            add(group, "text", "volts", x=box.right - 8, y=box.top + 32, data_volts=name)
