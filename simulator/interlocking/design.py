"""How one station's circuits are built and timed, which no station file says."""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class Design:
    """The defaults are those of a textbook relay interlocking. Times are in seconds."""

    throw_s: tuple[float, float] = (3.2, 5.2)
    command_lingers_s: float = 0.0
    """How long NWR or RWR stays up once the point has been detected."""
    commands_every_point: bool = False
    """A route commands its points even where they lie right already."""
    ends_in_turn: bool = False
    """The two machines of a crossover work one after the other."""
    lamp_lights_s: float = 0.45
    lamp_goes_out_s: float = 0.2
    track_picks_s: float = 0.6
    sectional_release: bool = False
    """The signal is freed once the train has cleared one track, and each point as it is cleared."""
    calling_on_s: float = 0.0
    calling_on_timer_is_jslr: bool = False
    """The calling-on signal's timer is the one that also times its cancellation."""
    calling_on_checks_late: bool = False
    """UCR waits for the timer too."""
    bounce: float = 0.0
    """The share of a relay's movements in which the logger sees its contact bounce."""

    @classmethod
    def chosen_by(cls, rng: Random) -> "Design":
        """One of the many that a division has. Half are timed as a real station's log shows."""

        def chance(share: float) -> bool:
            return rng.random() < share

        as_logged = chance(0.5)
        lamps = (rng.uniform(0.75, 1.03), 0.1) if as_logged else rng.choice(_LAMP_TIMINGS)
        return cls(
            throw_s=(2.4, 3.2) if as_logged else cls.throw_s,
            command_lingers_s=rng.uniform(7.5, 10.9) if as_logged else 0.0,
            commands_every_point=chance(0.3),
            ends_in_turn=as_logged and chance(0.5),
            lamp_lights_s=lamps[0],
            lamp_goes_out_s=lamps[1],
            track_picks_s=rng.choice((0.6, 0.6, 1.2, 2.0)),
            sectional_release=chance(0.4),
            calling_on_s=rng.choice((60, 120)),
            calling_on_timer_is_jslr=chance(0.5),
            calling_on_checks_late=chance(0.3),
            bounce=rng.choice((0, 0.01, 0.1)),
        )


_LAMP_TIMINGS = ((0.45, 0.2), (0.2, 1.1), (1.3, 0.1))
"""Filament lamps; LEDs whose relays overlap; LEDs whose relays leave a gap."""
