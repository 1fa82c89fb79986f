"""Yards to draw, and ways to read a drawing back."""

from functools import cache
from itertools import pairwise
from xml.etree.ElementTree import fromstring

import yaml

from stations.station_file import parse_plan, read_plan
from stations.yard import draw
from stations.yard.measures import Box
from tests.support import CASES


@cache
def kaveri_road():
    return read_plan(CASES / "station.yaml")


def plan_of(**sections):
    return parse_plan(
        yaml.safe_dump({"format": 1, "code": "T", "name": "T", **sections}, sort_keys=False)
    )


def line(*names):
    return {name: {"next": [following]} for name, following in pairwise(names)} | {names[-1]: {}}


def end(track, toe, normal, reverse):
    return {"track": track, "toe": toe, "normal": normal, "reverse": reverse}


def gear_of(plan, values=None, **options):
    """Each piece of gear's element, by name, as a browser would parse it."""
    root = fromstring(draw(plan).svg(values or {}, **options))
    return {group.get("data-gear"): group for group in root if group.get("data-gear")}


def parts(group, kind):
    return [part for part in group if kind in part.get("class").split()]


def box_of(rectangle):
    x, y, width, height = (float(rectangle.get(key)) for key in ("x", "y", "width", "height"))
    return Box(x + 0.1, y + 0.1, x + width - 0.1, y + height - 0.1)
