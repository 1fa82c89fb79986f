"""The CMU as a hump's client, for reference data and the real-time stream."""

from base64 import b64encode
from dataclasses import astuple

from equipment.conversation import Conversation, in_database
from protocols.hump.client import Client, ReferenceFetched, Reported
from protocols.hump.directory import Directory
from protocols.hump.messages import Message
from protocols.hump.monitor import Monitor
from protocols.hump.reference import Reference
from protocols.hump.settings import Settings
from runtime import clock
from stations.models import NamedInput

# What this gateway has fetched and stored for each link, under the link's set-up at the time.
_held: dict[int, tuple[object, Directory]] = {}


async def follow_hump(conversation: Conversation, settings: Settings) -> None:
    seen = await in_database(_situations_seen, conversation.link.pk)
    stream = _Stream(conversation, settings, seen)
    conversation.complete_to = lambda now: now if stream.running else None
    await conversation.follow(stream.receive, stream.advance)


class _Stream:
    def __init__(self, conversation: Conversation, settings: Settings, seen: list[str]) -> None:
        link = conversation.link
        self._conversation, self._settings, self._seen = conversation, settings, seen
        self._set_up = (link.name, link.network, link.station_id, link.url, settings)
        set_up, directory = _held.get(link.pk, (None, Directory(Reference(0))))
        version = directory.reference.version if set_up == self._set_up else None
        self._directory = directory
        self._client = Client(clock.now(), settings, version)
        self.running = False

    def receive(self, now: int, data: bytes) -> None:
        logbook, before = self._conversation.logbook, self._client.messages
        for told in self._client.receive(now, data):
            match told:
                case ReferenceFetched():
                    self._take_reference(now, told)
                case Reported():
                    self._take_report(now, told)
                case Message():
                    logbook.oddity(now, f"Unknown message {told.code:#04x}", told.data)
        logbook.tally["good"] += self._client.messages - before

    def advance(self, now: int) -> bytes:
        self._client.advance(now)
        return self._client.to_send()

    def _take_reference(self, now: int, fetched: ReferenceFetched) -> None:
        settings, self._directory = self._settings, Directory(fetched.reference)
        dialect = {"byte_order": settings.byte_order, "encoding": settings.encoding}
        self._conversation.enclose(
            "reference", dialect | {"data": b64encode(fetched.data).decode()}
        )
        version, objects = fetched.reference.version, len(self._directory.objects)
        self._conversation.logbook.remark(
            now, f"Reference data version {version}: {objects} objects"
        )

    def _take_report(self, now: int, told: Reported) -> None:
        conversation, report = self._conversation, told.report
        # The stream is asked for only once the reference data is in the inbox.
        _held[conversation.link.pk] = self._set_up, self._directory
        self.running = True
        monitor = Monitor(self._directory, self._settings, conversation.logbook, self._seen)
        monitor.hear(now, report, full=told.full)
        if works := [(place, astuple(w)) for place, listed in report.works.items() for w in listed]:
            conversation.enclose("works", {"sent": report.time, "works": works})


def _situations_seen(link_id: int) -> list[str]:
    inputs = NamedInput.objects.filter(source__equipment__link=link_id)
    return list(inputs.filter(name__regex=r" SITUATION [0-9]+$").values_list("name", flat=True))
