"""A progress bar, for work that turns out to be long."""

import time
from typing import Any

from huffpress.cli.messages import shown

DELAY = 0.5  # seconds
STYLE: dict[str, Any] = {"unit": "B", "unit_scale": True, "leave": False}


class Bar:
    def __init__(self, name: str, total: int | None) -> None:
        self._name, self._total = name, total
        self._due = time.monotonic() + DELAY
        self._bar: Any = None

    def move_to(self, position: int) -> None:
        if self._bar is not None:
            self._bar.update(position - self._bar.n)
        elif time.monotonic() > self._due:
            from tqdm import tqdm

            label = shown(self._name)[-30:]
            self._bar = tqdm(desc=label, total=self._total, initial=position, **STYLE)

    def close(self) -> None:
        self._due = float("inf")
        if self._bar is not None:
            self._bar.close()
