"""A port on loopback that passes connections on to a venue's, whichever that is by now, and can cut them."""

import asyncio
from contextlib import suppress


class Relay:
    def __init__(self, target):
        self.target = target  # None: connections are closed at once
        self.budget = None  # the bytes from the venue after which the line is cut, once
        self._tasks = set()

    async def __aenter__(self):
        self._listener = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.port = self._listener.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._listener.close()
        await self.cut()

    async def cut(self):
        """Returns the target, which is None until the test sets it again."""
        target, self.target = self.target, None
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks)
        return target

    async def _serve(self, reader, writer):
        self._tasks.add(task := asyncio.current_task())
        writers, upstream = [writer], None
        try:
            with suppress(OSError, asyncio.CancelledError):
                if self.target is not None:
                    far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.target)
                    writers.append(far_writer)
                    upstream = asyncio.ensure_future(self._upstream(reader, far_writer))
                    await self._downstream(far_reader, writer)
        finally:
            self._tasks.discard(task)
            if upstream:
                upstream.cancel()
            for each in writers:
                each.close()

    async def _upstream(self, reader, writer):
        with suppress(OSError):
            while data := await reader.read(1 << 16):
                writer.write(data)
            writer.write_eof()

    async def _downstream(self, reader, writer):
        while data := await reader.read(1 << 16):
            writer.write(data[: self.budget])
            if self.budget is not None:
                self.budget -= len(data)
                if self.budget <= 0:
                    self.budget = None
                    return
