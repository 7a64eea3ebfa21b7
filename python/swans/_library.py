"""Loads the shared library, and mirrors the few structs that cross over."""

import contextlib
import ctypes as c
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

POINTER = c.c_void_p

# The build writes where the library is, relative to this folder. Plug-ins need its symbols.
_HERE = Path(__file__).resolve().parent
_LIBRARY = c.CDLL(str(_HERE / (_HERE / "library.txt").read_text().strip()), c.RTLD_GLOBAL)


class Error(Exception):
    """A simulation failed."""


class BadInput(Error, ValueError):
    """A scenario, a file that it names, or an argument is wrong."""


def room_to_grow(words: int) -> tuple[str, Any]:
    return "reserved", POINTER * words


def in_range(name: str, value: int, bits: int) -> int:
    """ctypes would wrap it in silence."""
    if not 0 <= value < 1 << bits:
        raise BadInput(f"{name} must be from 0 to 2**{bits} - 1, not {value}")
    return value


def function(name: str, result: Any, *arguments: Any) -> Any:
    found = _LIBRARY[name]
    found.restype = result
    found.argtypes = arguments
    return found


def call_with_error(callee: Any, *arguments: Any, position: int = -1) -> None:
    """Calls a function that returns a swans_status, with a swans_error last or at `position`."""
    error = c.create_string_buffer(2048)
    cut = len(arguments) if position < 0 else position
    status = callee(*arguments[:cut], error, *arguments[cut:])
    if status:
        raise {1: BadInput, 3: KeyboardInterrupt}.get(status, Error)(error.value.decode(errors="replace"))


@contextlib.contextmanager
def catching_interrupts() -> Iterator[threading.Event]:
    """Turns Ctrl-C into a flag for a progress callback, where ctypes would swallow an exception."""
    pressed = threading.Event()
    ours = (threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler)
    if ours:
        signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed.is_set():
        raise KeyboardInterrupt


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Loads a shared object, whose models and classes register themselves."""
    call_with_error(function("swans_load_plugin", c.c_int, c.c_char_p, POINTER), os.fsencode(path))


def version() -> str:
    return str(function("jist_version", c.c_char_p)().decode())
