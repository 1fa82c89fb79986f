"""What is kept of each piece of equipment besides its events. Times are epoch ms."""

from functools import cached_property
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models

from alarms.models import Alarm
from equipment.dam.models import AllocatedBit
from equipment.hbd.models import SignCommand
from equipment.hump.models import InstructionItem, ReferenceData, Work
from equipment.kinds import KINDS, Kind
from links.models import Link
from protocols.logbook import Value
from runtime.packing import unpack
from stations.models import Source, Station

__all__ = [
    "AllocatedBit", "Equipment", "InstructionItem", "JournalLine", "ReferenceData", "SignCommand",
    "Work",
]  # fmt: skip


class Held(NamedTuple):
    value: Value
    since: int


class Equipment(models.Model):
    """The far end of one link. It outlives the link, as its history does."""

    source = models.OneToOneField(Source, models.CASCADE, primary_key=True)
    link = models.OneToOneField(Link, models.SET_NULL, null=True, related_name="equipment")
    alarms = models.ManyToManyField(Alarm, related_name="+")
    alive_at = models.BigIntegerField(null=True)
    """When a gateway last vouched for the picture."""
    lapsed = models.BooleanField(default=False)
    """Nobody has vouched for so long that the inputs have been stored as unknown."""
    picture = models.BinaryField(default=b"")
    """Each input's last value, packed. As rows, a hump's would take seconds to write."""

    def __str__(self) -> str:
        return self.source.address

    @property
    def kind(self) -> Kind[Any]:
        return KINDS[self.source.protocol]

    @property
    def station(self) -> Station | None:
        return self.source.station

    @property
    def zone(self) -> ZoneInfo:
        return self.station.zone if self.station else ZoneInfo(settings.TIME_ZONE)

    @property
    def prefix(self) -> str:
        return input_prefix(self.source.network)

    @property
    def options(self) -> Any:
        return self.kind.read(self.link.options if self.link else {})

    @cached_property
    def inputs(self) -> dict[str, Held]:
        """The last value heard of each input that has one, however long ago that was."""
        packed = unpack(self.picture) if self.picture else {}
        return {name: Held(value, since) for name, (value, since, _) in packed.items()}

    def value(self, name: str) -> Value:
        return self.inputs[name].value if name in self.inputs else None


class JournalLine(models.Model):
    """What is not an input's number or state: text values, rejected frames, requests served."""

    equipment = models.ForeignKey(Equipment, models.CASCADE, related_name="journal", db_index=False)
    time = models.BigIntegerField()
    text = models.CharField(max_length=400)
    raw = models.TextField(blank=True)
    """The bytes concerned, in hex."""

    class Meta:
        indexes = [models.Index(fields=["equipment", "time"], name="journal_by_time")]

    def __str__(self) -> str:
        return self.text


def input_prefix(network: str) -> str:
    """What inputs and gear begin with where the equipment has no names of its own."""
    return network.upper()
