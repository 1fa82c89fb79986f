import pytest

from accounts.models import AuditEntry
from links.s99.commands import queue_for_job
from links.s99.models import LoggerCommand, OutputRule
from links.s99.outputs import add_output_rule
from protocols.s99.bodies import Digital
from runtime import clock
from stations.models import Event, Gap
from tests.network.support import DOOR, configure, logger, outcome, until


@pytest.fixture
def send(api_for, administrator):
    api = api_for(administrator)

    def send(command, logger=65, **more):
        body = {"network": "line", "logger": logger, "command": command, "confirm": True, **more}
        response = api.post("/api/v1/commands/", body, format="json")
        assert response.status_code == 202, response.data
        outcome(response.data["id"])
        return api.get(f"/api/v1/commands/{response.data['id']}/").data

    return send


def test_every_command_reaches_its_logger(gateway, send):
    _, (first, second, _) = gateway.ring()
    assert send("link_check", 66, ports=2)["state"] == "done"

    first.outputs[:] = [0b1000_0001, 0b0100]
    assert send("set_output", output=10, picked_up=True)["state"] == "done"
    assert send("set_output", output=1, picked_up=False)["state"] == "done"
    outputs = send("get_outputs")["replies"]["65"]["outputs"]
    assert [number for number in range(1, 17) if outputs[str(number)]] == [8, 10, 11]
    assert second.outputs == bytes(2)

    assert send("modem_reset", direction="B")["state"] == "done"
    assert first.modem_resets == 1

    first.clock_error = -40_000
    assert send("read_time")["replies"]["65"]["drift_ms"] == pytest.approx(-40_000, abs=3000)
    assert send("write_time")["replies"]["65"]["drift_ms"] == pytest.approx(0, abs=3000)
    assert first.clock_error == pytest.approx(0, abs=3000)

    assert send("all_inputs")["state"] == "done"
    until(lambda: Event.objects.filter(source=logger(), type=6).count() == 2)

    assert send("set_pointer", search="backward")["state"] == "done"
    entries = AuditEntry.objects.filter(action__startswith="command.")
    assert entries.filter(action="command.requested", actor="Administrator").count() == 9
    assert entries.filter(action="command.done").count() == 9


def test_a_cut_shows_in_what_answers(gateway, send):
    wire, _ = gateway.ring(timeout_ms="400")
    wire.equipment.ring.cut(1, clock.now(), modems_notice=False)
    unanswered = send("link_check", 66, ports=1)
    assert (unanswered["state"], unanswered["error"]) == ("failed", "no answer")
    assert set(send("link_check", None, ports=2)["replies"]) == {"66", "67"}


def test_two_cmus_send_each_command_once(gateway):
    _, (first, *_) = gateway.ring()
    gateway.start()
    for _ in range(4):
        queue_for_job("test", logger(), "modem_reset", "", arguments={"direction": "A"})
    assert {outcome(each.pk).state for each in LoggerCommand.objects.all()} == {"done"}
    assert first.modem_resets == 4


def test_a_gap_is_fetched_again(gateway):
    wire, [only] = gateway.ring(1)
    with wire.lock:
        for number in range(120):
            only.record(clock.now(), Digital(9, number % 2 == 0))
        only.pointers = dict.fromkeys(only.pointers, 6)
    assert until(Gap.objects.first).missing == 5
    Gap.objects.update(noticed_at=clock.now() - 20_000)
    configure(refetch_gaps=True)
    until(lambda: not Gap.objects.exists())
    until(lambda: Event.objects.count() == len(only.memory))


def test_an_alarm_sounds_a_buzzer_until_it_is_acknowledged(gateway, station):
    wire, [only] = gateway.ring(1)
    only.outputs[0] = 0b1000
    rule = OutputRule(logger=logger(), output=2, gear="ROOM", until="acknowledged")
    add_output_rule(rule)
    with wire.lock:
        only.record(clock.now(), Digital(DOOR, True))
    until(lambda: only.outputs[0] == 0b1010)
    station.alarms.update(acknowledged_at=clock.now())
    until(lambda: only.outputs[0] == 0b1000)
