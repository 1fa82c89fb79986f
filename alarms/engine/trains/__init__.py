"""Follows the trains through a yard by its track relays. No Django, no I/O and no clock.

Theory of operation. A `Train` is the chain of tracks that it stands on. When a track drops,
`claims` lists the trains that could have done it, going by the `layout`, the points and signals
(`lineside`) and the time that a train takes. Then one of three things holds:

- A running or signalled train claims it: the train moves on at once.
- Nobody claims it: the track is *unexplained*.
- The claim is weak, as when a standing train would have had to start: the track is *uncertain*
  until the next relay bears the claim out, or its time is up.

When a track picks, the tail has cleared it. If it is not the tail's, the follower waits 10 s for a
lost shunt to come back, and then settles what happened: the train drew back, divided, joined
another, left the yard, or left a failed track behind. Every belief is dated from the relay change
that it explains, however late it is reached.
"""

from alarms.engine.trains.follower import Follower
from alarms.engine.trains.layout import Layout

__all__ = ["Follower", "Layout"]
