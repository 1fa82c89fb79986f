from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


class SignCommand(models.Model):
    """A command to a hot box indicator's sign or sounder. Times are epoch ms."""

    class Target(models.TextChoices):
        LEFT = "left", _("Left sign")
        RIGHT = "right", _("Right sign")
        SOUNDER = "sounder", _("Sounder")

    class Action(models.TextChoices):
        ON = "on", _("On")
        FLASHING = "flashing", _("Flashing")
        OFF = "off", _("Off")
        LAMP_TEST = "lamp-test", _("Lamp test")

    class State(models.TextChoices):
        QUEUED = "queued", _("Queued")
        SENT = "sent", _("Sent")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    equipment = models.ForeignKey("equipment.Equipment", models.CASCADE, related_name="commands")
    target = models.CharField(max_length=8, choices=Target)
    action = models.CharField(max_length=12, choices=Action)
    state = models.CharField(max_length=8, choices=State, default=State.QUEUED, db_index=True)
    failure = models.CharField(max_length=200, blank=True)
    asked_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    asked_at = models.BigIntegerField()
    due_by = models.BigIntegerField()
    """When its present state is given up on."""

    def __str__(self) -> str:
        return f"{self.target} {self.action}"
