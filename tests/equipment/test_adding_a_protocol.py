"""The example in the docs, run as it is written."""

import asyncio
from types import SimpleNamespace

import pytest

from equipment.kinds import KINDS
from equipment.registration import register
from links import registry
from links.ingest import ingest_waiting
from links.models import Parcel
from runtime import clock
from tests.support import ROOT


@pytest.fixture
def thermometer():
    example = (
        (ROOT / "docs/adding-a-protocol.md").read_text().split("```")[1].removeprefix("python")
    )
    names = {"__name__": __name__}
    exec(example, names)
    register(names["THERMOMETER"])
    yield registry.protocols()["thermometer"]
    del KINDS["thermometer"], registry.protocols()["thermometer"]


def test_the_example(thermometer, wire, client_for, viewer):
    capture = b"?T\x2e\xd1"
    assert [frame["valid"] for frame in thermometer.decode(capture, {})] == [False, True]
    room, reads, stored = wire("thermometer", "room", hottest="45"), [capture], []

    async def read(timeout):
        if not reads:
            raise ConnectionResetError
        return reads.pop()

    async def store(payloads):
        stored.append(payloads["room"])

    async def hear():
        line = SimpleNamespace(link=room.link, id=room.via, read=read, store=store, count=dict)
        with pytest.raises(ConnectionResetError):
            await thermometer.converse(line)

    asyncio.run(hear())  # what came just before the line closed is not lost
    for payload in stored:
        Parcel.objects.create(
            source_id=room.pk,
            link=room.link,
            via=room.via,
            received_at=clock.now(),
            payload=payload,
        )
    ingest_waiting()
    page = client_for(viewer).get(f"/equipment/{room.pk}/").text
    assert "ROOM is at 46 °C" in page and "46.0" in page
