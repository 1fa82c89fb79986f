from django.db import models

from alarms.models import Alarm


class AlarmChange(models.Model):
    """One line of the alarms' change feed. Only ever appended to."""

    alarm = models.ForeignKey(Alarm, models.CASCADE, db_constraint=False, related_name="+")
    steps = models.CharField(max_length=200)
    time = models.BigIntegerField()

    def __str__(self) -> str:
        return f"alarm {self.alarm_id} {self.steps}"
