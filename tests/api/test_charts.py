import pytest

from runtime import clock
from simulator import LAYOUTS, Simulation
from stations.loading import load_station
from stations.models import Source
from stations.station_file import read_station_file
from stations.store import locked, store_readings

START = clock.from_iso("2026-03-04T06:00:00+05:30")
PERIOD = {"since": "2026-03-04T06:00", "until": "2026-03-04T08:00"}


@pytest.fixture
def section(db):
    stations = [load_station(read_station_file(LAYOUTS[n])) for n in ("kaveri-road", "mallige")]
    traffic = Simulation([station.plan for station in stations], START).run(START + 2 * clock.HOUR)
    for station in stations:
        with locked(station.pk) as held:
            source = Source.objects.create(protocol="log", address=held.code, station=held)
            store_readings(held, source, traffic[held.code])
    return stations[0].section


def test_the_train_chart_joins_only_the_callers_stations(section, administrator, viewer, api_for):
    def chart(person, **more):
        return api_for(person).get("/api/v1/train-chart/", {"section": section} | PERIOD | more)

    runs = chart(administrator).data["runs"]
    assert runs and all({run["origin"], run["goal"]} == {"XKR", "XML"} for run in runs)
    assert all("2026-03-04T06" <= run["departs"] < run["arrives"] for run in runs)
    assert [station["code"] for station in chart(viewer).data["stations"]] == ["XKR"]
    assert chart(viewer, until="2026-03-06T06:00").status_code == 400


def test_a_healthy_supply_stays_within_its_limits(section, viewer, api_for):
    supply = api_for(viewer).get("/api/v1/stations/XKR/trends/", PERIOD).data["supplies"][0]
    assert supply["points"][0]["time"].startswith("2026-03-04T06:00")
    assert all(
        supply["min"] < p["lowest"] <= p["highest"] < supply["max"] for p in supply["points"]
    )
