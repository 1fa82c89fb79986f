"""What the CMU may do to a logger network unasked, and the commands that it sends."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from stations.models import Source


class Network(models.Model):
    """A network needs no row until it is a ring or has a job. Every job is off by default."""

    name = models.CharField(max_length=64, unique=True)
    ring = models.JSONField(default=list, blank=True)
    """The loggers' ids, starting from the end at which direction A arrives."""
    refetch_gaps = models.BooleanField(default=False)
    stop_floods = models.BooleanField(default=False)
    check_minutes = models.PositiveIntegerField(default=0, validators=[MaxValueValidator(1440)])
    set_clocks_hours = models.PositiveIntegerField(default=0, validators=[MaxValueValidator(720)])
    checked_at = models.BigIntegerField(default=0, editable=False)

    def __str__(self) -> str:
        return self.name


class LoggerCommand(models.Model):
    class Kind(models.TextChoices):
        LINK_CHECK = "link_check", _("Check the link")
        READ_TIME = "read_time", _("Read the clock")
        WRITE_TIME = "write_time", _("Set the clock")
        ALL_INPUTS = "all_inputs", _("Report all inputs")
        MODEM_RESET = "modem_reset", _("Reset modems")
        SET_POINTER = "set_pointer", _("Move the transmit pointer")
        GET_OUTPUTS = "get_outputs", _("Read the relay outputs")
        SET_OUTPUT = "set_output", _("Set a relay output")

    class State(models.TextChoices):
        QUEUED = "queued", _("Queued")
        SENT = "sent", _("Sent")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    network = models.CharField(max_length=64)
    logger = models.ForeignKey(Source, models.CASCADE, null=True, related_name="commands")
    """None for a global command, which goes to every logger of the network."""
    kind = models.CharField(max_length=16, choices=Kind)
    arguments = models.JSONField(default=dict)
    ports = models.SmallIntegerField()
    requested_by = models.CharField(max_length=150)
    """A person's name, or a job's."""
    purpose = models.CharField(max_length=64, blank=True)
    """How a job knows its own earlier commands. Empty for a person's."""
    requested_at = models.BigIntegerField(db_index=True)
    state = models.CharField(max_length=8, choices=State, default=State.QUEUED)
    changed_at = models.BigIntegerField()
    replies = models.JSONField(default=dict)
    """What each logger answered, by its id."""
    error = models.TextField(blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["state"], name="command_by_state"),
            models.Index(fields=["logger", "purpose"], name="command_by_purpose"),
        ]
        constraints = [
            # Setting an output reads its bank and writes it back, so two must never overlap.
            models.UniqueConstraint(
                fields=["logger"], condition=models.Q(state="sent"), name="one_command_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} to {self.logger or f'every logger on {self.network}'}"


class OutputRule(models.Model):
    """Holds a logger's relay output picked up while its station has a matching alarm."""

    class Until(models.TextChoices):
        CLEARED = "cleared", _("until the alarm ends")
        ACKNOWLEDGED = "acknowledged", _("until the alarm is acknowledged")

    logger = models.ForeignKey(Source, models.CASCADE, related_name="output_rules")
    output = models.SmallIntegerField(validators=[MinValueValidator(1), MaxValueValidator(16)])
    rule = models.CharField(max_length=100, blank=True)
    """The alarm's name; any alarm if empty."""
    gear = models.CharField(max_length=200, blank=True)
    confirmed_only = models.BooleanField(default=True)
    until = models.CharField(max_length=16, choices=Until, default=Until.CLEARED)
    created_at = models.BigIntegerField(editable=False)

    class Meta:
        ordering = ["output", "pk"]

    def __str__(self) -> str:
        return f"output {self.output} of {self.logger} on {self.rule or 'any alarm'}"
