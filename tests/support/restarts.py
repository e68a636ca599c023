"""Stopping and starting a server on one data folder."""

import shutil
from contextlib import AsyncExitStack
from itertools import count

from tests.support.in_process import Venue
from tests.support.small_venue import small_config


class Site:
    """A venue with a data folder, which can be stopped and started again."""

    def __init__(self, folder):
        self._folders = (folder / f"data{number}" for number in count())
        self.data = next(self._folders)
        self.crashes = False
        self.tables = {}
        self._stack = AsyncExitStack()

    async def start(self, clock="manual", **tables):
        self.tables |= tables
        venue = Venue(small_config(**self.tables), clock=clock, data=self.data)
        self.venue = await self._stack.enter_async_context(venue)
        return self.venue

    async def stop(self):
        if self.crashes:  # the files of a running server are what SIGKILL would leave
            self.data = shutil.copytree(self.data, next(self._folders))
        await self._stack.aclose()

    async def restart(self, **options):
        await self.stop()
        return await self.start(**options)
