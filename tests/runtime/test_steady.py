"""The CMU's time through steps of the system clock."""

from types import SimpleNamespace

import pytest

from runtime import steady
from runtime.clock import HOUR

NOON = 1_772_605_800_000


@pytest.fixture
def host(monkeypatch, tmp_path):
    host = SimpleNamespace(up=5000, step=0)
    monkeypatch.setattr(steady, "_steady", lambda: host.up)
    monkeypatch.setattr(steady, "_system", lambda: NOON + host.up + host.step)

    def start():
        (clock := steady.SteadyClock()).share_through(tmp_path / "note")
        return clock

    def ahead(clock, after=1000):
        host.up += after
        return clock.now() - NOON - host.up

    host.start, host.ahead = start, ahead
    return host


@pytest.mark.parametrize("step", [HOUR, -HOUR])
def test_a_large_step_is_held_by_every_process_until_one_accepts_it(host, step):
    first = host.start()
    host.step = step
    assert (host.ahead(first), first.held_step()) == (0, step)
    later = host.start()
    assert host.ahead(later) == 0
    later.accept_step()
    assert (host.ahead(first), first.held_step(), host.ahead(host.start())) == (step, 0, step)


def test_a_clock_that_is_put_back_again_is_followed_again(host):
    clock = host.start()
    host.step = HOUR
    host.ahead(clock)
    host.step = 300
    assert (host.ahead(clock), clock.held_step(), host.ahead(host.start())) == (300, 0, 300)


def test_a_small_step_is_eased_in(host):
    clock = host.start()
    host.step = -20_000
    assert [host.ahead(clock, 100_000) for _ in range(3)] == [0, -1000, -2000]
    assert host.ahead(clock, HOUR) == -20_000


def test_a_note_from_before_the_machine_restarted_is_ignored(host):
    clock = host.start()
    host.step = HOUR
    host.ahead(clock)
    host.up, host.step = 10, 2 * HOUR
    assert host.ahead(host.start()) == 2 * HOUR
