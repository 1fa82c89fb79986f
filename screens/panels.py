"""A station's panel at any time, for a page's script to light or as a finished picture."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders

from runtime import clock
from screens.faults import faults_at, marks_at
from screens.words import gear_kinds, states
from stations.history import Era, history_of
from stations.models import Station
from stations.plan import Gear, Plan, Signal
from stations.rows import END_OF_TIME
from stations.state import state_at
from stations.yard import Overrides, Panel, draw
from stations.yard.network import build_network
from stations.yard.panel import LETTERS


def panel_at(station: Station, time: int) -> tuple[Era, Panel]:
    history = history_of(station)
    era = history.era_at(time)
    return era, _panel(era.plan, history.eras[-1].plan)


def wired_panel(station: Station, time: int) -> dict[str, Any]:
    """All that `panel.js` needs."""
    era, panel = panel_at(station, time)
    plan = era.plan
    return {
        "edition": str(station.edition),
        "version": era.version,
        "svg": panel.svg({}, words=states()),
        "line": panel.line,
        "indications": panel.indications,
        "captions": {"word": states(), "letter": LETTERS},
        "kinds": gear_kinds(),
        "inputs": plan.inputs,
        "gear": [_with_relays(plan, gear) for gear in plan.gear()],
    }


def _with_relays(plan: Plan, gear: Gear) -> dict[str, Any]:
    """A route has no symbol of its own, so its relays are listed with its signal's."""
    inputs, roles = plan.inputs_of(gear), list(plan.relays(gear))
    for route in plan.routes.values() if isinstance(gear, Signal) else ():
        for role, relay in plan.relays(route).items() if route.signal == gear.name else ():
            if relay.input not in inputs:
                inputs.append(relay.input)
                roles.append(f"{route.name} {role}")
    return {"kind": gear.NOUN, "name": gear.name, "inputs": inputs, "roles": roles}


def picture(station: Station, time: int) -> str:
    """A whole SVG document."""
    values = {name: state.value for name, state in state_at(station, time).items()}
    era, panel = panel_at(station, time)
    return panel.svg(
        values,
        faults=faults_at(station, time),
        marks=marks_at(station, era.plan, clock.now() if time == END_OF_TIME else time),
        words=states(),
        stylesheet=stylesheet(),
    )


@cache
def stylesheet() -> str:
    return Path(str(finders.find("screens/panel.css"))).read_text(encoding="utf-8")


@lru_cache(maxsize=256)
def _panel(plan: Plan, newest: Plan) -> Panel:
    """A better drawing of the same yard serves for its past too."""
    same_yard = plan is newest or build_network(plan).places == build_network(newest).places
    return draw(plan, Overrides.read((newest if same_yard else plan).drawing))
