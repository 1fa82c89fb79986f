"""Runs the rules over a station's stored events.

Theory of operation. The engine wants events in order and complete; links deliver them twice, out of
order and hours late. Three ideas bridge that:

- The *horizon* is the time up to which the station's data is believed complete (`horizon.py`). The
  engine reads up to it and no further, so nothing is concluded from an event that is only delayed.
- A *run* is an engine at a position in the stored history (`run.py`). It leaves checkpoints behind,
  and any worker can make the same run again from one, so a run in memory is only a cache.
- When history changes behind the position, the judge *rewinds* to a checkpoint before the change.
  Alarms concluded since become doubtful; each is found again, or withdrawn (`step.py`).
"""

from alarms.judge.horizon import Hearing
from alarms.judge.run import prepare
from alarms.judge.step import judge

__all__ = ["Hearing", "judge", "prepare"]
