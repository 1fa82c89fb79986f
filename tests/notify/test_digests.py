import pytest

from notify import digests


@pytest.fixture
def texts(maintainer, sms_gateway):
    return lambda: [request.query["text"] for request in sms_gateway.requests]


def test_a_storm_becomes_a_digest_but_safety_is_never_held(office, texts):
    faults = [office.fault() for _ in range(25)]
    office.work()
    assert len(texts()) == digests.STORM_MESSAGES

    office.fault("safety")
    office.mend(faults[-1])
    office.work(1)
    assert [text[:14] for text in texts()[5:]] == ["SAFETY XKR 126"]

    office.work(30)
    (digest,) = texts()[6:]
    assert digest.startswith("XKR: 20 incidents, 19 standing\nXKR 106: Point failure")
    assert digest.endswith("and 14 more")


def test_a_storm_that_never_pauses_is_still_told_every_two_minutes(office, texts):
    for _ in range(26):
        office.fault()
        office.work(10)
    assert len(texts()) == digests.STORM_MESSAGES + 1


def test_after_a_storm_alarms_come_singly_again(office, texts):
    for _ in range(7):
        office.fault(acknowledged_at=1)
    office.work()
    office.work(30)
    office.news(300)
    office.fault()
    assert office.news() == [("maintainer", "sms", "raised")]


def test_a_backlog_makes_one_summary_and_its_standing_fault_is_told_by_itself(office, texts):
    for category in ["maintenance"] * 11 + ["safety"]:
        office.mend(office.fault(category, late=True))
        office.work(1)
    office.fault(late=True)
    for _ in range(16):
        office.work(1)
    summary, standing = texts()
    assert standing.startswith("XKR 113: Point failure")
    assert summary.startswith("XKR: 12 incidents from a backlog, 0 standing, 1 SAFETY\nXKR 112")


def test_a_backlog_of_one_is_told_in_full(office, texts):
    office.mend(office.fault(late=True))
    office.work()
    office.work(5)
    assert texts() == ["XKR 101: Point failure\nNot detected. At 04/03 06:00:00."]
