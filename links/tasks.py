import os
from functools import cache

from django.dispatch import receiver

import links.s99.tasks  # noqa: F401 (tasks are looked for here)
from alarms.judge import compiled
from links.batches import notice_rules_running
from links.ingest import take_turns
from links.shares import Share
from runtime.tasks import every

_AT_A_STRETCH_S = 1


@every(0.5, queue="ingest")
def ingest() -> None:
    if take_turns(_AT_A_STRETCH_S, _share(os.getpid())):
        ingest.soon()  # after any other task of this lane


@every(5, queue="compile")
def compile_rules() -> None:
    compiled.prepare_wanted(ready=ingest.soon)


@every(2, queue="watch")
def watch() -> None:
    notice_rules_running()


@receiver(compiled.rules_wanted)
def _compile(**_: object) -> None:
    compile_rules.soon()


@cache
def _share(_process: int) -> Share:
    return Share()
