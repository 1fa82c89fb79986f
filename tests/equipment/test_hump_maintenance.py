import pytest

from equipment.hump.instructions import sections_of
from equipment.hump.works import plan_for
from protocols.hump.maintenance import Item, MethodCard, PlanEntry, Section
from protocols.hump.requests import InstructionRequest, PlaceFilter, PlanRequest
from runtime import clock
from tests.equipment.test_pages_and_routes import hump_news
from tests.equipment.test_sheets import upload

NINE = 1_772_595_000  # 4 March 2026, 09:00 at the station
HOUR, DAY = 3600, 86_400


class Planner:
    def __init__(self, api, hump):
        self.api, self.hump, self.url = api, hump, f"/api/v1/equipment/{hump.pk}/works/"

    def plan(self, begins, item=307, **more):
        times = {
            "begins": clock.to_iso(begins * 1000),
            "ends": clock.to_iso((begins + HOUR) * 1000),
        }
        return self.api.post(self.url, {"place": 7, "item": item} | times | more, format="json")

    def report(self, flag, id_, item, begins, object_=1):
        work = [flag, object_, id_, item, begins, begins + 600, []]
        self.hump.tell(works={"sent": NINE, "works": [[7, work]]})

    def statuses(self):
        return [work["status"] for work in reversed(self.api.get(self.url).json()["results"])]


@pytest.fixture
def planner(api_for, engineer, wire):
    return Planner(api_for(engineer), wire("hump"))


def test_planned_against_done(planner):
    for begins in (NINE, NINE + 10 * DAY, NINE + 30 * DAY, 4_000_000_000):
        planner.plan(begins)
    for _ in range(2):
        planner.report(2, 1, 307, NINE + 60)
        planner.report(2, 2, 307, NINE + 11 * DAY)
        planner.report(2, 3, 999, NINE + 40 * DAY)
    assert planner.statuses() == ["done", "late", "overdue", "unplanned", "planned"]


def test_work_on_other_gear_does_not_tick_off_a_job(planner):
    planner.plan(NINE, object=5)
    planner.report(2, 1, 307, NINE + 60, object_=6)
    assert planner.statuses() == ["overdue", "unplanned"]


def test_the_hump_may_echo_move_and_withdraw_a_job(planner, station):
    planner.plan(NINE)
    planner.report(0, 9, 307, NINE)
    planner.report(0, 9, 307, NINE + DAY)
    assert [e.planned_begins for e in plan_for(station.pk, PlanRequest(0, 2**32 - 1))[7]] == [
        NINE + DAY
    ]
    planner.report(1, 9, 307, 0)
    planner.report(1, 10, 307, 0)
    planner.report(7, 11, 307, NINE)
    assert planner.statuses() == ["withdrawn"]
    assert plan_for(station.pk, PlanRequest(0, 2**32 - 1)) == {7: []}


def test_only_work_not_done_can_be_removed_and_times_must_make_sense(planner):
    done, waiting = (planner.plan(begins).json()["id"] for begins in (NINE, NINE + 30 * DAY))
    planner.report(2, 1, 307, NINE)
    assert [planner.api.delete(f"{planner.url}{pk}/").status_code for pk in (done, waiting)] == [
        400,
        204,
    ]
    for ends in ("2020-01-01T00:00", "2150-01-01T00:00", "soon", clock.to_iso(NINE * 1000)):
        assert planner.plan(NINE, ends=ends).status_code == 400


def test_what_is_served(planner, station):
    upload(
        planner.api,
        planner.hump,
        "instructions",
        "document,enterprise,section,section_number,section_name,item,number,name,work_code,card,card_number,card_text\n"
        "762,,1,3,Points,307,3.7,Current,W1,4,1,Measure it\n762,8,1,3,Points,308,3.8,Local,W2,,,",
    )
    item = Item(307, "3.7", "Current", "W1", (MethodCard(4, "1", "Measure it"),))
    assert sections_of(station.pk, InstructionRequest(762, 1)) == [Section(1, 3, "Points", (item,))]
    assert len(sections_of(station.pk, InstructionRequest(762, 8))[0].items) == 2
    assert (
        sections_of(station.pk, InstructionRequest(1, 1))
        == sections_of(None, InstructionRequest(762, 1))
        == []
    )

    (
        planner.plan(NINE, gang=2),
        planner.plan(NINE + 60, item=308, gang=3),
        planner.plan(NINE + DAY, gang=2),
    )
    planner.report(2, 1, 307, NINE + 5)
    asked = PlanRequest(NINE + 100, NINE + 200, (PlaceFilter(7, 0, 2), PlaceFilter(8)))
    assert plan_for(station.pk, asked) == {
        7: [PlanEntry(NINE, NINE + HOUR, NINE + 5, NINE + 605, "W1")]
    }
    assert plan_for(None, asked) == {}


def test_every_monitored_place_is_served_even_with_no_jobs(planner, station):
    planner.hump.tell(**hump_news()[1])
    assert plan_for(station.pk, PlanRequest(0, NINE), [9]) == {5: [], 9: []}
    asked = PlanRequest(0, NINE, (PlaceFilter(5), PlaceFilter(6)))
    assert plan_for(station.pk, asked, [9]) == {5: []}


def test_a_job_is_for_a_known_item_and_known_gear(planner, client, engineer):
    planner.hump.tell(**hump_news()[1])
    head = "document,section,section_number,section_name,item,number,name,work_code\n"
    upload(planner.api, planner.hump, "instructions", f"{head}762,1,3,Points,307,3.7,Current,W1")
    assert "no item 308" in planner.plan(NINE, item=308).content.decode()
    assert "no gear with the id 3" in planner.plan(NINE, place=5, object=3).content.decode()
    assert planner.plan(NINE, place=5, object=1).json()["gear"] == "Зам 1"
    client.force_login(engineer)
    page = client.get(f"/equipment/{planner.hump.pk}/maintenance/").content.decode()
    assert '<option value="1">Зам 1</option>' in page and '<option value="307">' in page
