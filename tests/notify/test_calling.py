"""Who is told, and when."""

import pytest

from accounts.models import Posting
from accounts.roles import Role
from alarms import life
from alarms.ledger import raise_alarm
from alarms.models import Alarm
from alarms.signals import Change, Step, alarms_changed
from notify.knowing import note_receipt
from notify.ladder import replace_ladder
from notify.models import Delivery, Notice, Rung, Way, Webhook

MINUTE = 60


@pytest.fixture
def staff(office, viewer, maintainer, operator, engineer, administrator, outsider, make_person):
    make_person("maintainer", "FAR", username="far")


def change(alarm, step, **fields):
    Alarm.objects.filter(pk=alarm.pk).update(**fields)
    alarm.refresh_from_db()
    alarms_changed.send(Alarm, station=alarm.station, changes=[Change(alarm, frozenset([step]))])


def test_a_fault_goes_to_the_stations_maintainer_and_so_does_its_clearing(
    office, staff, sms_gateway
):
    alarm = office.fault()
    assert office.news() == [("maintainer", "sms", "raised")]
    office.work(90)
    office.mend(alarm)
    assert office.news() == [("maintainer", "sms", "cleared")]
    assert office.news(60 * MINUTE) == []
    assert [request.query["text"] for request in sms_gateway.requests] == [
        "XKR 101: Point failure\nNot detected. Since 04/03 06:00:00.",
        "Cleared: XKR 101: Point failure\nNot detected. From 04/03 06:00:00 to 04/03 06:01:30.",
    ]


@pytest.mark.parametrize(
    ("fault", "told"),
    [
        ({"category": "safety"}, ["engineer", "maintainer"]),
        ({"category": "system", "station": False}, ["administrator"]),
        ({"confirmed": False}, []),
    ],
)
def test_category_and_class_decide_who_is_told(office, staff, fault, told):
    office.fault(**fault)
    assert [name for name, _, _ in office.news()] == told


def test_an_unacknowledged_alarm_climbs_the_ladder(office, staff, maintainer, with_app):
    with_app(maintainer)
    alarm = office.fault()
    assert office.news() == [("maintainer", "fcm", "raised")]
    note_receipt(maintainer, Delivery.objects.get().pk)
    assert office.news(5 * MINUTE - 1) == []
    assert office.news(1) == [("maintainer", "sms", "escalated")]
    assert office.news(5 * MINUTE) == [("engineer", "sms", "escalated")]
    assert office.news(20 * MINUTE) == [("administrator", "sms", "escalated")]
    assert not Notice.objects.exists()
    office.mend(alarm)
    assert [kind for _, _, kind in office.news()] == ["cleared"] * 4


def test_acknowledging_stops_the_climb_but_not_the_first_call(office, staff):
    office.fault(acknowledged_at=office.now)
    alarm = office.fault()
    assert office.news() == [("maintainer", "sms", "raised")] * 2
    Alarm.objects.filter(pk=alarm.pk).update(acknowledged_at=office.now)
    assert office.news(5 * MINUTE) + office.news(5 * MINUTE) == []


def test_a_safety_alarm_climbs_even_after_it_is_over(office, staff):
    office.mend(office.fault("safety"))
    assert [kind for _, _, kind in office.news()] == ["occurred"] * 2
    assert office.news(5 * MINUTE) + office.news(5 * MINUTE) == []
    assert office.news(20 * MINUTE) == [("administrator", "sms", "occurred")]


def test_a_station_with_no_maintainer_skips_to_the_next_rung(office, engineer, administrator):
    office.fault()
    assert office.news() == [("engineer", "sms", "raised")]
    assert office.news(20 * MINUTE) == [("administrator", "sms", "escalated")]


def test_a_site_writes_its_own_ladder(office, staff, viewer, outsider, administrator, mail_server):
    viewer.email = "dste@example.org"
    viewer.save()
    rungs = [
        Rung(person=viewer, way=Way.EMAIL, momentary=True),
        Rung(person=outsider),  # a rung never reaches past a person's own stations
        Rung(role=Role.OPERATOR, station=office.station, category="maintenance"),
    ]
    replace_ladder(rungs, administrator)
    alarm = office.fault(confirmed=False)
    assert office.news() == [("viewer", "email", "momentary")]
    raise_alarm(office.station, alarm.rule, alarm.gear, begins=0, text="x", category="maintenance")
    assert office.news() == [("operator", "sms", "raised"), ("viewer", "email", "raised")]
    assert len(mail_server.mail) == 2


def test_a_disproved_alarm_is_taken_back_from_those_who_were_told(office, staff):
    told = office.fault()
    office.news()
    untold = office.fault()
    for alarm in (told, untold):
        change(alarm, Step.WITHDRAWN, withdrawn_at=office.now)
    assert office.news() == [("maintainer", "sms", "withdrawn")]
    change(told, Step.REINSTATED, withdrawn_at=None)
    assert office.news() == [("maintainer", "sms", "raised")]


def test_a_repeated_notice_tells_nobody_twice(office, staff):
    alarm = office.fault()
    office.news()
    change(alarm, Step.CONFIRMED)
    assert office.news() == []
    assert Notice.objects.count() == 1


def test_imported_history_tells_nobody(office, staff):
    alarm = office.fault(confirmed=False)
    office.work()
    change(alarm, Step.CONFIRMED, confirmed=True, imported=True)
    assert office.news(MINUTE) == []


def test_someone_posted_away_hears_no_more(office, maintainer):
    alarm = office.fault()
    office.news()
    Posting.objects.update(name="FAR")
    office.mend(alarm)
    assert office.news() == []


def test_a_webhook_gets_the_alarm_as_the_api_gives_it(office, receiver):
    Webhook.objects.create(name="control", url=receiver.url, category="safety")
    office.fault()
    alarm = office.fault("safety")
    office.work()
    office.mend(alarm)
    office.work()
    raised, cleared = (request.json for request in receiver.requests)
    assert (raised["type"], raised["alarm"]["id"], raised["alarm"]["ends"]) == (
        "raised",
        alarm.pk,
        None,
    )
    assert (cleared["type"], cleared["alarm"]["ends"]) == (
        "cleared",
        "2026-03-04T06:00:00.000+05:30",
    )


def test_a_shelved_fault_is_told_when_its_shelf_runs_out(office, staff, operator):
    life.shelve(operator, office.fault().pk, 30, "known")
    assert office.news() + office.news(30 * MINUTE) == []
    life.review_muting()
    assert office.news() == [("maintainer", "sms", "raised")]


def test_a_users_rule_may_be_called_backlog(office, staff):
    office.fault(rule="backlog")
    assert office.news() == []
    office.fault(rule="backlog", origin=Alarm.Origin.RULE)
    assert office.news() == [("maintainer", "sms", "raised")]
