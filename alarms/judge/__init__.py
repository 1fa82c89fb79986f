"""Runs the rules over a station's stored events.

Theory of operation. The engine wants events in order and complete; links deliver them twice, out of
order and hours late. These ideas bridge that:

- The *horizon* is the time up to which the station's data is believed complete (`horizon.py`). The
  engine reads up to it and no further, so nothing is concluded from an event that is only delayed.
- A *run* is an engine at a position in the stored history (`run.py`). It leaves checkpoints behind,
  and any worker can make the same run again from one, so a run in memory is only a cache.
- The *present* is the run that follows the horizon (`step.py`). When history changes just behind
  it, it rewinds to a checkpoint. Alarms concluded since become doubtful; each is found again, or
  withdrawn.
- A change further back is left to the *past* (`past.py`), and the present goes on. The past is read
  from one checkpoint to the next, until it comes out as it did before or reaches the present.
- Days that an earlier release judged are *settled* (`settled.py`): new rules leave them alone.
- Rules are compiled in the background and kept (`compiled.py`); the old ones watch meanwhile.
"""

from alarms.judge.horizon import Hearing
from alarms.judge.past import judge_past, unjudged_from
from alarms.judge.step import forget_run, judge

__all__ = ["Hearing", "forget_run", "judge", "judge_past", "unjudged_from"]
