"""Checks a station's inputs against each other, and doubts those that the others disprove.

Theory of operation. An interlocking says most things more than once: a lit yellow means that HR is
up, and HR up means that the route's tracks are clear. `drawing` takes such proofs from the plan,
and `Checks` tries them as inputs change. A proof that fails is a contradiction, and three occasions
of it can give a verdict:

    dead, stuck          one input has not changed through them all
    inverted, swapped    `Theories` has tried the proofs on other wirings, and only one passes
    lagging              `Lags` has timed one logger's relays against another's

`Doubts` turns verdicts into findings. While one stands, `SecondOpinion` runs the rules again on the
inputs as they would be if it were true. Whatever they still raise is no part of the doubt.
"""
