"""What people at the fault add to an alarm. Times are epoch ms."""

from django.db import models

from accounts.models import Person
from alarms.models import Alarm, Remark


class Attendance(models.Model):
    alarm = models.ForeignKey(Alarm, models.CASCADE, related_name="attendances")
    person = models.ForeignKey(Person, models.CASCADE, related_name="+")
    since = models.BigIntegerField()

    class Meta:
        ordering = ["since"]
        constraints = [models.UniqueConstraint(fields=["alarm", "person"], name="one_attendance")]

    def __str__(self) -> str:
        return str(self.person)


class Photo(models.Model):
    """In the database, so that both CMUs serve it and a backup holds it."""

    remark = models.OneToOneField(Remark, models.CASCADE, related_name="photo")
    jpeg = models.BinaryField()

    def __str__(self) -> str:
        return f"photo {self.pk}"


class Receipt(models.Model):
    """An action has been carried out, and must not be again if the phone sends it again."""

    alarm = models.ForeignKey(Alarm, models.CASCADE, related_name="+")
    person = models.ForeignKey(Person, models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["person", "alarm", "key"], name="one_receipt")
        ]

    def __str__(self) -> str:
        return self.key
