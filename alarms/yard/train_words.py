"""What a rule can ask of the train follower, and what a story can show."""

from typing import NamedTuple

from alarms.language.syntax import Unit

TRAIN_STATES: dict[str, dict[str, str]] = {
    "station": {"dropped-together": "ten or more inputs dropped at once, and most are not back"},
    "track": {
        "under-train": "a train is on it, even if its relay has picked",
        "unexplained": "it is down, and no train explains that",
        "uncertain": "it is down, and it is too soon to tell whether a train did that",
        "without-shunt": "it has picked under a train that could not have left",
        "skipped": "a train has crossed it, and it has not dropped then or since",
    },
    "leg": {"trailed": "the train on the point's track came in by this leg, against the points"},
    "signal": {
        "approached": "a train in rear of it is heading for it",
        "being-passed": "the train on the track ahead came past it",
        "being-passed-at-on": "and no signal at its post was off, nor had it a route past them",
    },
}


class Measure(NamedTuple):
    """It reads 0 until it has been measured. Its kind of part is `speed` or `time`."""

    kind: str
    meaning: str


MEASURES: dict[str, dict[str, Measure]] = {
    "track": {"speed": Measure("speed", "of the train on it, in km/h")},
    "signal": {
        "passing-speed": Measure("speed", "the first measured of the train that is passing it"),
        "delay": Measure("time", "how much longer than running through that train was in rear"),
    },
}
MEASURE_UNITS = {"relay": Unit.NUMBER, "speed": Unit.NUMBER, "time": Unit.DURATION}


class StoryFigure(NamedTuple):
    meaning: str
    grows: bool = False
    """Otherwise the first value that is known is kept."""
    changes_when: str = ""
    """The word on whose account a standing alarm's story is told again."""


_OF_ANY_ALARM = {"lasted": StoryFigure("how long the alarm lasted, once it has ended")}
STORY_FIGURES: dict[str, dict[str, StoryFigure]] = {
    "station": {"inputs": StoryFigure("how many inputs dropped together", grows=True)},
    "track": {
        "left-at": StoryFigure("the track that a train was on when it left this one down"),
        "dropped-with": StoryFigure("the tracks that failed in the same second"),
        "train-beside": StoryFigure(
            "where a train was that is unlikely to have dropped it, but could have"
        ),
        "before": StoryFigure("the track that a train came from, if it skipped this one"),
        "after": StoryFigure("the track that it went on to"),
    },
    "point": {
        "gear-and-end": StoryFigure("its name, with the ends at fault: “23 (23B)”"),
        "ends": StoryFigure("the ends at fault, if others are not"),
        "position": StoryFigure("`normal` or `reverse`: where it was called to and has not got"),
        "attempts": StoryFigure(
            "how often it was called there, if more than once", True, "commanded"
        ),
    },
    "signal": {
        "rear": StoryFigure("the track in rear"),
        "red-for": StoryFigure("how long it had been seen at red when the alarm began"),
        "stood-for": StoryFigure("the passing train's `delay`, if it was enough for a stop"),
        "approach-speed": StoryFigure("its speed in rear, if it did not stop"),
        "passing-speed": StoryFigure("its speed beyond", changes_when="timed"),
        "approach": StoryFigure("the track in rear that a train is on"),
        "occupied": StoryFigure("the occupied tracks of the route that its points lie for"),
    },
    "route": {
        "speed": StoryFigure("that of the train on it, over the last track"),
        "turnout": StoryFigure("that track"),
        "limit": StoryFigure("its `speed_kmph`"),
    },
}


def story_figures(kind: str) -> dict[str, StoryFigure]:
    return _OF_ANY_ALARM | STORY_FIGURES.get(kind, {})
