"""A progress bar, for work that turns out to be long."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from huffpress.cli.messages import shown

DELAY = 0.3  # seconds before the bar appears
INTERVAL = 0.2  # and between its updates
LONGEST_LABEL = 30


class Bar:
    """A thread of its own draws it, since one block can take many seconds.

    It stays away until `has_input()`: the program that feeds a pipe may be asking for a password.
    """

    def __init__(
        self, name: str, total: int | None, has_input: Callable[[], bool] = lambda: True
    ) -> None:
        self._label = shown(name)[-LONGEST_LABEL:]
        self._total = total
        self._has_input = has_input
        self._position = 0
        self._start = time.time()  # by tqdm's clock
        self._stream = sys.stderr
        self._drawn: Any = None  # tqdm's bar, once there is one
        self._screen = threading.Lock()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._keep_drawing, daemon=True)
        with suppress(RuntimeError):  # with no thread to spare, there is no bar
            self._thread.start()

    def move_to(self, position: int) -> None:
        self._position = position

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Leave the line free for a message."""
        with self._screen:
            if self._drawn is not None:
                self._drawn.clear()
            yield

    def close(self) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join()

    def _keep_drawing(self) -> None:
        with suppress(OSError, MemoryError, ImportError):  # the work can go on without a bar
            pause = DELAY
            while not self._closed.wait(pause):
                if self._has_input():
                    self._draw()
                    pause = INTERVAL
            if self._drawn is not None:
                self._drawn.close()

    def _draw(self) -> None:
        from tqdm import tqdm

        with self._screen:
            if self._drawn is None:
                tqdm.monitor_interval = 0  # no need for its own thread
                self._drawn = tqdm(
                    desc=self._label,
                    total=self._total,
                    file=self._stream,
                    unit="B",
                    unit_scale=True,
                    dynamic_ncols=True,
                    leave=False,
                )
                self._drawn.start_t = self._start  # the rate counts the time before it appeared
            self._drawn.n = self._position
            self._drawn.refresh()
