"""Makes a kind of equipment a link protocol, and gives each of its links an `Equipment`."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction

from equipment.conversation import Conversation
from equipment.digest import digest
from equipment.kinds import KINDS, Kind
from equipment.models import Equipment
from equipment.watch import retire
from links import registry
from links.gateway.line import Line
from links.models import Link
from protocols.framing import Record
from runtime import clock
from stations.models import Source

_CHUNK = 16 * 1024


def register(kind: Kind[Any]) -> None:
    async def converse(line: Line) -> None:
        await kind.converse(Conversation(line), kind.read(line.link.options))

    def decode(capture: bytes, options: registry.Options) -> Iterable[Record]:
        chunks = (capture[at : at + _CHUNK] for at in range(0, len(capture), _CHUNK))
        return kind.describe_capture(chunks, kind.read(options))

    def heard_within(options: registry.Options, url: str) -> int:
        seldom = kind.occasional or kind.only_answers(kind.read(options), url)
        return clock.DAY if seldom else registry.USUALLY_HEARD_WITHIN

    KINDS[kind.name] = kind
    registry.register(
        registry.LinkProtocol(
            name=kind.name,
            title=kind.title,  # type: ignore[arg-type]
            converse=converse,
            digest=digest,
            decode=decode,
            check_options=kind.read,
            serial_defaults=lambda options: kind.serial(kind.read(options)),
            alternatives=kind.alternatives,
            heard_within=heard_within,
            if_silent=lambda _: kind.if_silent,
        )
    )


@transaction.atomic
def follow_link(instance: Link, raw: bool = False, **_: object) -> None:
    """History stays where it was made: a link moved to another station starts afresh there."""
    if raw or instance.protocol not in KINDS:
        return
    key = {"protocol": instance.protocol, "network": instance.network, "address": instance.name}
    source = Source.objects.filter(**key).first()
    if source and source.station_id not in (None, instance.station_id):
        retire(source.pk)
        Source.objects.filter(pk=source.pk).update(
            address=f"{instance.name[:48]} (old {source.pk})"
        )
    source, _created = Source.objects.get_or_create(**key, defaults={"station": instance.station})
    kind = KINDS[instance.protocol]
    if instance.enabled:
        # The wall would show a station as silent for want of a word from what only answers.
        awaited = not kind.only_answers(kind.read(instance.options), instance.url)
        state = Source.Kind.LIVE if awaited else Source.Kind.ANSWERING
        Source.objects.filter(pk=source.pk).update(kind=state)
    Equipment.objects.filter(link=instance).exclude(source=source).update(link=None)
    Equipment.objects.update_or_create(source=source, defaults={"link": instance})
