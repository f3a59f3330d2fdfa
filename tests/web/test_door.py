import asyncio
import socket
from concurrent.futures import ThreadPoolExecutor

from appliance.config.web import Serving, Web
from appliance.web import door, server

REQUEST = b"GET /static/icon.svg HTTP/1.1\r\nHost: localhost\r\n\r\n"


def test_a_client_that_never_finishes_its_headers_is_dropped_and_others_are_not(
    monkeypatch, beatbeam_home
):
    monkeypatch.setattr(door, "HEADERS_S", 1.0)

    async def visit():
        listener = socket.create_server(("127.0.0.1", 0))
        serving = Serving(Web(), beatbeam_home / "config.toml")
        task = asyncio.create_task(server.serve(serving, listener))
        lines = [await asyncio.open_connection(*listener.getsockname()) for _ in range(3)]
        (honest, asking), (silent, _), (slow, dripping) = lines
        asking.write(REQUEST)
        dripping.write(REQUEST[:-2])
        await honest.readuntil(b"</svg>")
        assert await silent.read() == await slow.read() == b""
        asking.write(REQUEST)
        assert b"200 OK" in await honest.readuntil(b"</svg>")
        task.cancel()
        for _, writer in lines:
            writer.close()

    with ThreadPoolExecutor(1) as pool:  # Playwright may have a loop running in this thread.
        pool.submit(asyncio.run, asyncio.wait_for(visit(), 30)).result()
