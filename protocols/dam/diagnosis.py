"""Where to start looking, by section 4 of the manual.

A tap on the line sees what each multiplexing bus sends. It learns of the field demultiplexing
bus only through Receiver OK, and of the office demultiplexing bus not at all.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from protocols.dam.settings import DIRECTIONS, Direction

_SENDER = {"controls": "Office multiplexing bus", "indications": "Field multiplexing bus"}


@dataclass(frozen=True)
class Symptoms:
    """What one pair shows."""

    silent: bool = False
    corrupt: bool = False
    unscanned: tuple[int, ...] = ()


def suspect(pairs: Mapping[Direction, Symptoms], *, receiver_failed: bool) -> str:
    """The part most likely at fault, or "" if all is well.

    The controls come first: their failure drops Receiver OK and, with simple ROK/TOFF wiring,
    silences the field as well.
    """
    for direction in DIRECTIONS:
        symptoms, sender = pairs.get(direction, Symptoms()), _SENDER[direction]
        if symptoms.silent:
            return f"{sender}: nothing is sent. Check its control card, then modem and pair."
        if symptoms.corrupt:
            return f"{sender} or the {direction} pair: messages are corrupt. Check modems and line."
        if len(symptoms.unscanned) == 1:
            return (
                f"{sender}: card {symptoms.unscanned[0]} is not scanned. Change it for the spare."
            )
        if symptoms.unscanned:
            cards = ", ".join(map(str, symptoms.unscanned))
            return f"{sender}: cards {cards} are not scanned. Check the control card and busbender."
    if receiver_failed and "controls" in pairs:
        return "Field demultiplexing bus: Receiver OK is off although the controls are sound."
    if receiver_failed:
        return "Field demultiplexing bus, or the controls that feed it: Receiver OK is off."
    return ""
