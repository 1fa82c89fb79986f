"""Alarms, users' rules, and how far the rules have read each station. Times are epoch ms."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from stations.models import Station

STANDING = models.Q(ends=None, withdrawn_at=None, imported=False)
"""The fault is there now."""
_RINGS = models.Q(confirmed=True, muted="", late=False, imported=False, withdrawn_at=None)
POPS_UP = _RINGS & models.Q(acknowledged_at=None)
"""It `rings`, and nobody has acknowledged it."""
SET_ASIDE = models.Q(muted__in=("disconnected", "shelved", "doubted"))
"""Its gear is in somebody's hands, or its input is not believed. It drives no buzzer."""


class Alarm(models.Model):
    class Origin(models.TextChoices):
        RULE = "rule", "A rule"
        REPORT = "report", "Equipment, or the CMU itself"

    class Muted(models.TextChoices):
        DISCONNECTED = "disconnected", _("Gear disconnected")
        SHELVED = "shelved", _("Shelved")
        INCIDENT = "incident", _("Part of an incident")
        DOUBTED = "doubted", _("Rests on a doubted input")
        REPEAT = "repeat", _("Repeating")

    class Verdict(models.TextChoices):
        TRUE = "true", _("True")
        PARTLY_TRUE = "partly-true", _("Partly true")
        FALSE = "false", _("False")
        MAINTENANCE = "maintenance", _("Caused by maintenance")
        AUTHORISED = "authorised", _("Authorised")

    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="alarms")
    """None for a fault of the CMU, or of equipment that belongs to no station."""
    rule = models.CharField(max_length=100)
    gear = models.CharField(max_length=200)
    begins = models.BigIntegerField()
    ends = models.BigIntegerField(null=True)
    confirmed = models.BooleanField()
    category = models.CharField(max_length=32)
    title = models.CharField(max_length=100, blank=True)
    text = models.TextField()
    """In English. `alarms.words` gives it, the title and the story in the reader's language."""
    wording = models.TextField(blank=True)
    """`text` before its `{places}` were filled. Empty where only the text is known."""
    figures = models.JSONField(default=dict)
    story = models.JSONField(default=list)
    """A `[wording, figures]` for each line."""
    hindi_title = models.TextField(blank=True)
    hindi_wording = models.TextField(blank=True)
    """These two are those of a user's rule, which no catalogue has."""
    doubt = models.JSONField(null=True)
    """Of `input-doubted`: an `alarms.engine.Doubt`."""
    origin = models.CharField(max_length=8, choices=Origin)
    rule_version = models.CharField(max_length=32, blank=True)
    inputs = models.JSONField(default=list)

    raised_at = models.BigIntegerField()
    """When the CMU raised it, by its own clock."""
    confirmed_at = models.BigIntegerField(null=True)
    """When the CMU confirmed it, by the same clock."""
    late = models.BooleanField(default=False)
    """It came out of a backlog, well after the fact. Reset if it proves to be standing still."""
    imported = models.BooleanField(default=False)
    """It came out of an imported log."""
    judged_at = models.BigIntegerField()
    """How far the rules had read when they last changed it."""
    doubtful = models.BooleanField(default=False)
    """Earlier history has changed, and the rules have yet to reach `judged_at` again."""
    withdrawn_at = models.BigIntegerField(null=True)
    """When late events disproved it."""

    acknowledged_at = models.BigIntegerField(null=True)
    acknowledged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    root = models.ForeignKey("self", models.SET_NULL, null=True, related_name="consequences")
    """The alarm that caused it. A root has no root itself."""
    awaited_root = models.TextField(blank=True)
    """The identity of its root, until that is stored: a rejudge may write a consequence first."""
    muted = models.CharField(max_length=16, choices=Muted, blank=True)
    """Why it does not pop up or notify. See `alarms.muting`."""
    shelved_until = models.BigIntegerField(null=True)
    """Reset once that time has passed."""
    verdict = models.CharField(max_length=16, choices=Verdict, blank=True)
    authority = models.CharField(max_length=100, blank=True)
    """With the verdict *authorised*: the number of the written authority for the move."""
    cause = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["station", "begins", "rule", "gear"], name="one_alarm"),
            models.UniqueConstraint(
                fields=["rule", "gear"],
                condition=models.Q(station=None, ends=None),
                name="one_standing_alarm_of_the_cmu",
            ),
        ]
        indexes = [
            models.Index(fields=["begins"], name="alarm_by_beginning"),
            models.Index(fields=["station", "judged_at"], name="alarm_by_judgement"),
            models.Index(fields=["station"], condition=models.Q(ends=None), name="alarm_standing"),
            models.Index(
                fields=["station"], condition=models.Q(doubtful=True), name="alarm_in_doubt"
            ),
            models.Index(fields=["begins"], condition=POPS_UP, name="alarm_popping_up"),
            models.Index(
                fields=["station"],
                condition=models.Q(shelved_until__isnull=False),
                name="alarm_shelved",
            ),
            models.Index(fields=["station", "rule", "gear", "ends"], name="alarm_by_fault"),
            models.Index(
                fields=["station"], condition=~models.Q(awaited_root=""), name="alarm_awaiting_root"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.rule} on {self.gear}"

    @property
    def incident(self) -> int:
        """The id of the alarm that leads its incident, which may be its own."""
        return self.root_id or self.pk

    @property
    def rings(self) -> bool:
        """Whether it should pop up and notify."""
        quiet = self.muted or self.late or self.imported or self.withdrawn_at is not None
        return self.confirmed and not quiet


class Remark(models.Model):
    alarm = models.ForeignKey(Alarm, models.CASCADE, related_name="remarks")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    author_name = models.CharField(max_length=150)
    time = models.BigIntegerField()
    text = models.TextField()
    wording = models.TextField(blank=True)
    figures = models.JSONField(default=dict)
    """As an alarm's, where the CMU wrote the remark for its author."""

    class Meta:
        ordering = ["time", "pk"]

    def __str__(self) -> str:
        return self.text


class Disconnection(models.Model):
    """Gear that is in a maintainer's hands for a time."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="disconnections")
    kind = models.CharField(max_length=16)
    gear = models.CharField(max_length=200)
    inputs = models.JSONField(default=list)
    begins = models.BigIntegerField()
    ends = models.BigIntegerField()
    reason = models.CharField(max_length=200)
    made_by = models.CharField(max_length=150)

    class Meta:
        indexes = [models.Index(fields=["station", "ends"], name="disconnection_by_end")]

    def __str__(self) -> str:
        return f"{self.kind} {self.gear}"


class RuleVersion(models.Model):
    """One saved text of a user's rule. Versions are added, never changed."""

    name = models.CharField(max_length=50)
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="rule_versions")
    """None for a rule of every station."""
    number = models.PositiveIntegerField()
    """Counted by name over all stations, so that an alarm's rule and version name one text."""
    source = models.TextField(blank=True)
    """Empty when this version retires the rule."""
    holds_from = models.BigIntegerField()
    saved_at = models.BigIntegerField()
    saved_by = models.CharField(max_length=150)
    note = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["name", "number"], name="one_rule_version")]

    def __str__(self) -> str:
        return f"{self.name} version {self.number}"


class Progress(models.Model):
    """How far the rules have read a station."""

    station = models.OneToOneField(Station, models.CASCADE, primary_key=True)
    position = models.BigIntegerField(default=0)
    """Every event up to this time has been read, and every timer up to it has run out."""
    edge = models.JSONField(default=list)
    """The number of events read at `position` itself, then the last of them."""
    epoch = models.BigIntegerField(default=0)
    """Changes with each rewind, which makes useless what any worker holds in memory."""
    next_doubt = models.BigIntegerField(null=True)
    """The earliest `judged_at` of the station's doubtful alarms."""

    def __str__(self) -> str:
        return f"progress of station {self.pk}"


class Checkpoint(models.Model):
    """The engine's state at one time, to restart or rewind from. Derived data."""

    station = models.ForeignKey(Station, models.CASCADE, db_index=False)
    time = models.BigIntegerField()
    packed = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "time"], name="one_checkpoint")]

    def __str__(self) -> str:
        return f"checkpoint {self.pk}"
