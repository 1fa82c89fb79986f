"""A station's panel at any time, for a page's script to light or as a finished picture."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders

from screens.faults import faults_at
from screens.words import gear_kinds, states
from stations.history import Era, history_of
from stations.models import Station
from stations.plan import Plan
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
        "gear": [
            {
                "kind": gear.NOUN,
                "name": gear.name,
                "inputs": plan.inputs_of(gear),
                "roles": list(plan.relays(gear)),
            }
            for gear in plan.gear()
        ],
    }


def picture(station: Station, time: int) -> str:
    """A whole SVG document."""
    values = {name: state.value for name, state in state_at(station, time).items()}
    return panel_at(station, time)[1].svg(
        values, faults=faults_at(station, time), words=states(), stylesheet=stylesheet()
    )


@cache
def stylesheet() -> str:
    return Path(str(finders.find("screens/panel.css"))).read_text(encoding="utf-8")


@lru_cache(maxsize=256)
def _panel(plan: Plan, newest: Plan) -> Panel:
    """A better drawing of the same yard serves for its past too."""
    same_yard = plan is newest or build_network(plan).places == build_network(newest).places
    return draw(plan, Overrides.read((newest if same_yard else plan).drawing))
