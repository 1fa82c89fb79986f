"""The health of a station's inputs, and what its rules can do with them."""

from typing import Any

from alarms.coverage import coverage_of, unread_inputs, worth_wiring
from alarms.editions import current_rulebook
from alarms.engine.wiring import wiring_for
from alarms.period import Period
from alarms.survey import Survey
from runtime import clock
from stations.models import Station


def coverage_report(station: Station) -> dict[str, Any]:
    rulebook = current_rulebook(station)
    wiring = wiring_for(station.plan, rulebook)
    return {
        "station": station.code,
        "rules": [coverage_of(rule, wiring) for rule in rulebook.rules.values()],
        "worth_wiring": worth_wiring(wiring),
        "unread_inputs": unread_inputs(wiring),
    }


def validation_report(period: Period) -> dict[str, Any]:
    station = period.station
    survey = Survey(station.plan)
    for _, readings in period.stretches():
        survey.feed(readings)
    suspects = [
        {**suspect._asdict(), "first": suspect.first and clock.to_iso(suspect.first, station.zone)}
        for suspect in survey.suspects(period.read_to)
    ]
    return {**period.describe(), "suspects": suspects}
