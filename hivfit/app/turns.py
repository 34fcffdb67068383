"""One calculation at a time, which gives way as soon as its tab has asked something newer."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Checkpoint = Callable[[], None]


class SupersededError(Exception):
    """No one is waiting for this answer any more."""


class Turns:
    def __init__(self) -> None:
        self._working, self._counting = threading.Lock(), threading.Lock()
        self._latest: dict[str, int] = {}

    @contextmanager
    def taken(self, tab: str = "", serial: int = 0) -> Iterator[Checkpoint]:
        """A tab numbers its questions. Long work calls the checkpoint between its steps."""

        def checkpoint() -> None:
            if tab and self._latest[tab] > serial:
                raise SupersededError

        with self._counting:
            self._latest[tab] = max(self._latest.get(tab, serial), serial)
        checkpoint()
        with self._working:
            checkpoint()
            yield checkpoint
