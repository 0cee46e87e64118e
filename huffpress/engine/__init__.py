"""Chooses `engine.active`: the C kernel or its Python twin, which write the same bytes."""

import os
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from huffpress.errors import EngineError
from huffpress.runtime.buffers import Buffers

if TYPE_CHECKING:
    from huffpress.engine import _kernel as active  # noqa: F401 (the stub types both engines)

VARIABLE = "HUFFPRESS_ENGINE"
_name = ""


def _kernel_module() -> ModuleType | None:
    try:
        return import_module("huffpress.engine._kernel")
    except ImportError:
        return None


def available() -> list[str]:
    """The engines that can run here, fastest first."""
    kernel = _kernel_module()
    return [*(kernel.engines() if kernel else []), "python"]


def use(wanted: str) -> None:
    global _name
    if wanted not in available():
        raise EngineError(
            f"{VARIABLE}={wanted} cannot run here; choose from {', '.join(available())}"
        )
    kernel = None if wanted == "python" else _kernel_module()
    if kernel:
        kernel.select(wanted)
    globals()["active"] = kernel or import_module("huffpress.engine.python")
    _name = wanted


def name() -> str:
    """The engine in use. The first call chooses it."""
    if not _name:
        use(os.environ.get(VARIABLE) or available()[0])
    return _name


def buffers() -> Buffers:
    """Working memory from the engine in use. The kernel's is not cleared."""
    name()
    return Buffers(globals()["active"].allocate)


if not TYPE_CHECKING:

    def __getattr__(attribute: str) -> Any:
        if attribute != "active":
            raise AttributeError(attribute)
        name()
        return globals()["active"]
