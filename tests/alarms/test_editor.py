"""An engineer writes a rule in a real browser."""

import socket

from playwright.sync_api import expect

from runtime import clock
from simulator import packets
from tests.alarms.support import START, XKR, scene
from tests.support import eventually

SLOW_POINT = "10: 101RWR+ 101NWKR- 19: 101RWKR+ 20: 101RWKR- 21: 101RWKR+"


def test_write_mend_try_and_save(cmu_server, page):
    port, shift = cmu_server.listen(), clock.now() - clock.HOUR - START
    readings = [r._replace(time=r.time + shift) for r in scene(SLOW_POINT)]
    cmu_server.start().log_in(page)
    with socket.create_connection(("127.0.0.1", port)) as logger:
        logger.sendall(b"".join(packets(XKR, readings)))
        eventually(lambda: cmu_server.get("events/?station=XKR&input=101RWKR")["results"][1:])
    page.goto(f"{cmu_server.url}/rules/editor/?station=XKR")
    status, example = page.locator("#status"), page.input_value("#source")

    page.fill("#source", example.replace("is called", "is caled"))
    expect(status).to_contain_text("Line 5, column 17", timeout=30_000)
    expect(page.locator("#marks mark")).to_have_text("caled")

    too_long = example + "# a remark" * 800
    page.fill("#source", too_long)
    expect(status).to_contain_text("8000 characters", timeout=30_000)
    assert page.input_value("#source") == too_long

    page.fill("#source", example)
    expect(status).to_contain_text("It watches 101, 102", timeout=30_000)
    page.click("#trial button")
    expect(page.locator("#outcome")).to_contain_text("raised 1, against 0 today", timeout=30_000)

    page.fill("#save [name=note]", "Early warning")
    page.click("#save button")
    expect(page.locator(".entries")).to_contain_text("Early warning", timeout=30_000)
    assert cmu_server.get("rules/point-slowing/?station=XKR")["source"] == example
