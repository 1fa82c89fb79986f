"""Rare jobs, begun by only one of the hosts that notice that they are due."""

from operations.models import Pulse
from runtime import clock


def claim(job: str, period: int) -> bool:
    """Whether `period` ms have passed since the job was last claimed; if so it is the caller's."""
    now = clock.now()
    pulse, _ = Pulse.objects.get_or_create(part=job, host="", defaults={"at": now})
    due = not 0 <= now - pulse.at < period
    return due and Pulse.objects.filter(pk=pulse.pk, at=pulse.at).update(at=now) == 1
