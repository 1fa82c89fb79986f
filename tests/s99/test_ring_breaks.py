from protocols.s99.ring import DIRECTION_A as A
from protocols.s99.ring import DIRECTION_B as B
from protocols.s99.ring import Carrier, Reach, find_breaks

RING = [70, 65, 66, 80]


def named(evidence=(), silent=()):
    return [(each.after, each.before) for each in find_breaks(RING, evidence, silent)]


def test_either_modem_names_the_span_and_the_newest_word_stands():
    assert named([Carrier(65, B, False, 1)]) == named([Carrier(66, A, False, 1)]) == [(65, 66)]
    assert named([Carrier(65, B, False, 1), Carrier(66, A, True, 2)]) == []
    assert named([Carrier(70, A, False, 1), Carrier(80, B, False, 1)]) == [(None, 70), (80, None)]


def test_link_checks_each_way_find_a_cut_that_no_modem_noticed():
    survey = [Reach(id, A, id == 70, 5) for id in RING] + [Reach(id, B, id != 70, 5) for id in RING]
    assert named(survey) == [(70, 65)]


def test_thin_evidence_names_a_stretch():
    assert named([Reach(70, A, True, 5), Reach(80, A, False, 5)]) == [(70, 80)]


def test_silent_loggers_lie_between_two_breaks():
    assert named(silent={65, 66}) == [(70, 65), (66, 80)]


def test_strangers_are_ignored():
    assert named([Carrier(99, A, False, 1), Carrier(65, 7, False, 1)], silent={99}) == []
