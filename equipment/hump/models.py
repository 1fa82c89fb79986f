"""A hump's reference data, and the maintenance that the CMU keeps for it. Times are epoch ms."""

from django.db import models

from stations.models import Station


class ReferenceData(models.Model):
    """The newest full set, as it was sent."""

    equipment = models.OneToOneField("equipment.Equipment", models.CASCADE, primary_key=True)
    edition = models.BigIntegerField()
    byte_order = models.CharField(max_length=8)
    encoding = models.CharField(max_length=16)
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"reference data of equipment {self.pk}"


class InstructionItem(models.Model):
    """An item of a maintenance instruction, with its section and its method cards."""

    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="+")
    document = models.BigIntegerField()
    enterprise = models.BigIntegerField(default=0)
    """0 for an item that holds for every enterprise."""
    section = models.BigIntegerField()
    section_number = models.BigIntegerField()
    section_name = models.CharField(max_length=255)
    item = models.BigIntegerField()
    number = models.CharField(max_length=255)
    name = models.CharField(max_length=255)
    work_code = models.CharField(max_length=255)
    cards = models.JSONField(default=list)
    """The id, number and text of each."""

    def __str__(self) -> str:
        return self.number


class Work(models.Model):
    """One job: planned, done, or both. A station's hump links all share its plan."""

    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="+")
    place = models.BigIntegerField()
    item = models.BigIntegerField()
    object = models.BigIntegerField(default=0)
    """The hump's id of the gear; 0 for any."""
    asset = models.BigIntegerField(default=0)
    gang = models.BigIntegerField(default=0)
    work_code = models.CharField(max_length=255, blank=True)
    """If empty, that of the instruction item."""
    begins = models.BigIntegerField(db_index=True)
    """As planned or, for work that was not planned, as done. So is `ends`."""
    ends = models.BigIntegerField()
    planned = models.BooleanField(default=True)
    withdrawn = models.BooleanField(default=False)
    """The hump has taken it out of the plan."""
    hump_id = models.BigIntegerField(null=True, db_index=True)
    done_begins = models.BigIntegerField(null=True)
    done_ends = models.BigIntegerField(null=True)
    evidence = models.JSONField(default=list)
    """The code and time, in seconds, of each situation from which the hump inferred it."""

    def __str__(self) -> str:
        return f"work {self.pk}"
