import pytest

from accounts.models import AuditEntry
from equipment.hbd.commands import MOST_QUEUED, claim_command, expire_commands
from equipment.models import SignCommand
from protocols.hbd.packets import Command
from protocols.logbook import Fault
from runtime import clock


@pytest.fixture
def command(api_for, operator):
    api = api_for(operator)

    def give(unit, target="left", action="flashing"):
        return api.post(
            f"/api/v1/equipment/{unit.pk}/commands/",
            {"target": target, "action": action},
            format="json",
        )

    return give


def test_a_command_is_claimed_once_and_audited_from_start_to_end(wire, command, operator):
    unit, other = wire("hbd").tell(), wire("hbd", "other")
    ticket = command(unit).json()["id"]
    assert claim_command(other.link.pk, 5) is None
    assert claim_command(unit.link.pk, 5) == (ticket, Command("L", "M"))
    assert claim_command(unit.link.pk, 5) is None
    unit.tell(outcome=[ticket, ""])
    assert SignCommand.objects.get().state == "done"
    trail = AuditEntry.objects.filter(action__startswith="sign").order_by("pk")
    assert [(e.action, e.person) for e in trail] == [
        ("sign.commanded", operator),
        ("sign.obeyed", None),
    ]


def test_a_stale_command_is_never_sent(wire, command):
    unit = wire("hbd").tell()
    command(unit), command(unit, "sounder", "on")
    claim_command(unit.link.pk, 5)
    SignCommand.objects.update(due_by=clock.now() - 1)
    assert claim_command(unit.link.pk, 5) is None
    expire_commands()
    sent, queued = SignCommand.objects.filter(state="failed").order_by("pk")
    assert "may or may not" in sent.failure and queued.failure.startswith("not sent")


def test_refusals(wire, command):
    silent = wire("hbd", "silent").tell(Fault(clock.now(), "hbd-unit-silent", "SILENT", "silent"))
    unit = wire("hbd").tell()
    refused = [
        command(wire("hbd", "unheard")),
        command(silent),
        command(wire("hbd", "line", role="left").tell()),
        command(unit, "sounder", "flashing"),
        command(unit, "middle"),
    ]
    assert [answer.status_code for answer in refused] == [400] * 5
    assert not SignCommand.objects.exists()
    assert [command(unit).status_code for _ in range(MOST_QUEUED + 1)][-2:] == [202, 400]
