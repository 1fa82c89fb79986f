from accounts.models import AuditEntry
from alarms import life
from links.models import Connection, LinkHealth
from links.s99.commands import queue_for_job
from links.s99.models import LoggerCommand, OutputRule
from links.s99.outcomes import finish
from links.s99.outputs import add_output_rule, remove_output_rule
from protocols.s99.bodies import Digital, Health, Snapshot
from tests.network.support import DOOR, add_link, alarms, configure, load, logger
from tests.s99.support import record


def answer(replies, **which):
    waiting = LoggerCommand.objects.filter(state="queued", **which)
    for command in list(waiting):
        waiting.filter(pk=command.pk).update(state="sent")
        finish(command.pk, replies, "" if replies else "no answer")


def outputs():
    found = LoggerCommand.objects.filter(kind="set_output").order_by("pk")
    return [command.arguments["picked_up"] for command in found]


def test_clocks_are_set_only_once_configured_and_then_on_schedule(bench):
    bench.say(Health())
    assert not LoggerCommand.objects.exists()
    configure(set_clocks_hours=1)
    for _ in range(3):
        bench.say(Health())
        answer({65: {"round_trip_ms": 30, "drift_ms": 15}})
        bench.wait(2000)
    assert LoggerCommand.objects.filter(kind="write_time").count() == 2
    assert AuditEntry.objects.filter(detail__requested_by="clock setting").count() == 2
    assert logger().memory["drift"]["ms"] == 15


def test_the_check_finds_a_cut_that_no_modem_reported(bench):
    load("TWO", 66)
    configure(ring=[65, 66], check_minutes=5)
    bench.wait(1)
    answer({65: {}}, ports=1)
    answer({66: {}}, ports=2)
    bench.wait(1)
    [alarm] = alarms("ring-broken")
    assert alarm.text == "Ring line is broken between XKR (logger 65) and TWO (logger 66)."
    bench.wait(300)
    answer({65: {}, 66: {}}, kind="link_check")
    bench.wait(1)
    assert alarms("ring-broken")[0].ends


def test_with_a_link_at_each_end_a_cut_shows_in_who_is_heard_where(bench):
    load("TWO", 66)
    configure(ring=[65, 66])
    a, b = add_link("a", direction="A"), add_link("b", direction="B")
    for minute in range(6):
        first, last = (record(minute, Health(), bench.now, id) for id in (65, 66))
        whole = minute < 2
        bench.deliver(first, last * whole, link=a)
        bench.deliver(last, first * whole, link=b)
        bench.wait(60)
    assert [alarm.gear for alarm in alarms("ring-broken")] == ["line 65-66"]


def test_a_command_is_never_left_hanging(bench):
    for _ in range(2):
        queue_for_job("test", logger(), "link_check", "")
    LoggerCommand.objects.filter(pk=LoggerCommand.objects.earliest("pk").pk).update(state="sent")
    Connection.objects.all().delete()
    bench.wait(140)
    errors = LoggerCommand.objects.filter(state="failed").order_by("pk").values_list("error")
    assert [error[:11] for (error,) in errors] == ["the gateway", "not sent: n"]


def test_an_output_follows_its_alarm_is_retried_and_drops_with_its_rule(bench):
    add_output_rule(rule := OutputRule(logger=logger(), output=3, rule="relay-room-open"))
    bench.say(Snapshot(0, 0xFFFD))
    bench.wait(1)
    assert outputs() == []
    bench.say(Digital(DOOR, True))
    answer({})
    bench.wait(31)
    answer({65: {}})
    bench.wait(31)
    assert outputs() == [True, True]
    remove_output_rule(rule)
    bench.wait(1)
    assert outputs() == [True, True, False]


def test_a_shelved_alarm_drives_no_output(bench, administrator):
    add_output_rule(OutputRule(logger=logger(), output=3, rule="relay-room-open"))
    bench.say(Snapshot(0, 0xFFFD))
    bench.say(Digital(DOOR, True))
    bench.wait(3)
    answer({65: {}})
    life.shelve(administrator, alarms("relay-room-open")[0].pk, 30, "Painting")
    bench.wait(1)
    assert outputs() == [True, False]


def test_one_silent_link_of_a_pair_is_alarmed(bench):
    add_link("never used")
    health = LinkHealth.objects.create(link=bench.link, host="bench", heard_at=bench.now)
    bench.wait(151)
    assert [(alarm.gear, alarm.ends) for alarm in alarms("link-silent")] == [("fep", None)]
    health.heard_at = bench.now
    health.save()
    bench.wait(1)
    assert alarms("link-silent")[0].ends
