import asyncio
import socket
from concurrent.futures import ThreadPoolExecutor

import uvicorn

from alarms.models import Alarm
from cmu import web_server
from runtime.listening import listen
from tests.support import eventually, free_port


async def hello(scope, receive, send):
    await send({"type": "http.response.start", "status": 204})
    await send({"type": "http.response.body"})


def test_a_web_port_that_dies_is_alarmed_and_opened_again(transactional_db, monkeypatch):
    monkeypatch.setattr(web_server, "_RETRY_S", 0.01)
    port = free_port()
    listeners = listen("127.0.0.1", port)
    config = uvicorn.Config(hello, host="127.0.0.1", lifespan="off", log_config=None)
    server = web_server.WebServer(config, listeners, None)

    def use():
        try:
            listeners[0].shutdown(socket.SHUT_RDWR)
            eventually(Alarm.objects.filter(rule="port-closed", ends__isnull=False).exists)
            with socket.create_connection(("127.0.0.1", port), 30) as caller:
                caller.sendall(b"GET / HTTP/1.1\r\nHost: x\r\n\r\n")
                return caller.recv(12)
        finally:
            server.should_exit = True

    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, server.serve())
        assert use() == b"HTTP/1.1 204"
