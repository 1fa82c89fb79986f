"""How long the rules wait for a station's loggers: the table in docs/architecture.md."""

import pytest

from alarms.judge.horizon import Hearing, Voice, find_horizon

NOW, OPEN, CLOSED = 1_000_000_000, 1, 2
HEARING = Hearing(NOW, listening_since=0, connections={OPEN: NOW})


def logger(source=1, *, heard=0, late=0, via=OPEN, gaps=()):
    """Last heard `heard` seconds ago, with a record that was then `late` seconds old."""
    at = NOW - heard * 1000
    return Voice(source, at - late * 1000, late * 1000, at, via, gaps=gaps)


def gap(noticed):
    return [(NOW - 90_000, NOW - noticed * 1000)]


@pytest.mark.parametrize(
    ("voices", "seconds_behind", "given_up"),
    [
        pytest.param([logger(heard=40)], 1.5, [], id="quiet"),
        pytest.param([logger(heard=200)], 50, [], id="silent"),
        pytest.param([logger(heard=40, via=CLOSED)], 39.75, [], id="closed"),
        pytest.param([logger(heard=10, late=300)], 310, [], id="backlog"),
        pytest.param([logger(), logger(2, heard=20, late=30)], 31.5, [], id="came late"),
        pytest.param([logger(gaps=gap(11))], 90, [], id="retry awaited"),
        pytest.param([logger(gaps=gap(13))], 0, [], id="retry given up"),
        pytest.param([logger(via=CLOSED, gaps=gap(59))], 90, [], id="reconnection awaited"),
        pytest.param([logger(), logger(2, heard=60)], 1.5, [], id="other quiet"),
        pytest.param([logger(), logger(2, heard=70)], 0, [2], id="other overdue"),
        pytest.param([logger(), logger(2, heard=9, via=CLOSED)], 8.75, [], id="other just closed"),
        pytest.param([logger(), logger(2, heard=11, via=CLOSED)], 0, [2], id="other closed"),
    ],
)
def test_how_far_the_rules_may_read(voices, seconds_behind, given_up):
    horizon = find_horizon(voices, HEARING)
    assert ((NOW - horizon.time) / 1000, list(horizon.lost_from)) == (seconds_behind, given_up)
