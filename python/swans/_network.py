"""Running scenarios."""

import ctypes as c
import json
import numbers
import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any

from ._library import POINTER, BadInput, Error, call_with_error, catching_interrupts, function, in_range, room_to_grow

StrPath = str | os.PathLike[str]
Progress = c.CFUNCTYPE(c.c_bool, POINTER, c.c_double, c.c_double)

# The seconds after Ctrl-C that an event may still take. Once one is cut off, the run cannot be continued.
_PATIENCE = 2.0


class _Options(c.Structure):
    _fields_ = [("threads", c.c_uint), ("progress", Progress), ("progress_context", POINTER), ("patience", c.c_double),
                ("pcap", c.c_char_p),
                ("event_log", c.c_char_p), ("watched_nodes", c.c_char_p), ("profile", c.c_bool),
                ("cause_depth", c.c_uint), ("allow_exec", c.c_bool), ("check", c.c_size_t), room_to_grow(11)]


_scenario_create = function("swans_scenario_create", POINTER)
_scenario_load = function("swans_scenario_load", c.c_int, c.c_char_p, POINTER, POINTER)
_scenario_set = function("swans_scenario_set", c.c_int, POINTER, POINTER, c.c_char_p, c.c_char_p)
_scenario_destroy = function("swans_scenario_destroy", None, POINTER)
_create = function("swans_create", c.c_int, POINTER, POINTER, POINTER, POINTER)
_destroy = function("swans_destroy", None, POINTER)
_run_until = function("swans_run_until", c.c_int, POINTER, c.c_double, POINTER)
_results_json = function("swans_results_json", POINTER, POINTER)
_node_count = function("swans_node_count", c.c_size_t, POINTER)
_node_name = function("swans_node_name", c.c_char_p, POINTER, c.c_size_t)
_has_heights = function("swans_has_heights", c.c_bool, POINTER)
_heights = function("swans_heights", c.c_int, POINTER, c.c_double, POINTER, POINTER)
_positions = function("swans_positions", c.c_int, POINTER, c.c_double, POINTER, POINTER)
_free = c.CDLL(None).free
_free.argtypes = [POINTER]


def _lua(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        text = repr(float(value))
        return "0/0" if text in ("nan", "inf", "-inf") else text
    if isinstance(value, (str, os.PathLike)):
        return '"' + "".join(f"\\{byte:03}" for byte in os.fsencode(value)) + '"'
    if isinstance(value, Mapping):
        return "{" + ",".join(f"[{_lua(key)}]={_lua(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable):
        return "{" + ",".join(map(_lua, value)) + "}"
    raise BadInput(f"a scenario cannot hold {value!r}")


def _set(scenario: POINTER, key: str, value: object) -> None:
    text = os.fsencode(value) if isinstance(value, (str, os.PathLike)) else _lua(value).encode()
    call_with_error(_scenario_set, scenario, key.encode(), b"%s", text, position=1)


class Network:
    """A network, from a Lua file or from a dict with the same keys. `set` replaces keys such as "mac.rts_threshold"."""

    def __init__(self, scenario: StrPath | Mapping[str, Any], *, set: Mapping[str, Any] | None = None, threads: int = 0,
                 pcap: StrPath | None = None, log: StrPath | None = None, allow_exec: bool = False) -> None:
        self._handle = POINTER()
        self._interrupted = [threading.Event()]
        interrupted = self._interrupted
        self._options = _Options(in_range("threads", threads, 32), Progress(lambda *_: not interrupted[0].is_set()), None, _PATIENCE,
                                 os.fsencode(pcap) if pcap else None, os.fsencode(log) if log else None,
                                 allow_exec=allow_exec)
        source = POINTER(_scenario_create() if isinstance(scenario, Mapping) else None)
        try:
            if not isinstance(scenario, Mapping):
                call_with_error(_scenario_load, os.fsencode(scenario), c.byref(source))
            for settings in (scenario if isinstance(scenario, Mapping) else {}, set or {}):
                for key, value in settings.items():
                    _set(source, key, value)
            call_with_error(_create, source, c.byref(self._options), c.byref(self._handle))
        finally:
            _scenario_destroy(source)

    def _open(self) -> POINTER:
        if not self._handle:
            raise Error("the network is closed")
        return self._handle

    def run(self, until: float = float("inf")) -> dict[str, Any]:
        """Runs up to this time, by default to the end, and returns the results so far. Ctrl-C stops it."""
        with catching_interrupts() as self._interrupted[0]:
            call_with_error(_run_until, self._open(), until)
        return self.results()

    def results(self) -> dict[str, Any]:
        """What `swans run --json` prints."""
        text = _results_json(self._open())
        if not text:
            raise MemoryError
        try:
            results: dict[str, Any] = json.loads(c.string_at(text))
        finally:
            _free(text)
        return results

    def positions(self, time: float) -> list[dict[str, Any]]:
        """A row for each node: node, time_s, x_m and y_m, and z_m if any node has a height."""
        points = (c.c_double * (2 * _node_count(self._open())))()
        call_with_error(_positions, self._handle, time, points)
        rows = [{"node": _node_name(self._handle, i).decode(), "time_s": time, "x_m": points[2 * i], "y_m": points[2 * i + 1]}
                for i in range(len(points) // 2)]
        if _has_heights(self._handle):
            heights = (c.c_double * len(rows))()
            call_with_error(_heights, self._handle, time, heights)
            for row, height in zip(rows, heights):
                row["z_m"] = height
        return rows

    def close(self) -> None:
        _destroy(self._handle)
        self._handle = POINTER()

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()


def run(scenario: StrPath | Mapping[str, Any], *, set: Mapping[str, Any] | None = None, threads: int = 0,
        pcap: StrPath | None = None, log: StrPath | None = None, allow_exec: bool = False) -> dict[str, Any]:
    """Runs a scenario to its end, and returns its results."""
    with Network(scenario, set=set, threads=threads, pcap=pcap, log=log, allow_exec=allow_exec) as network:
        return network.run()


def flatten(results: Mapping[str, Any]) -> dict[str, Any]:
    """Results as one row for pandas.DataFrame, with keys such as "flows.delivery_ratio". Lists are left out."""
    row: dict[str, Any] = {}
    for key, value in results.items():
        if isinstance(value, Mapping):
            row.update({f"{key}.{inner}": item for inner, item in flatten(value).items()})
        elif not isinstance(value, list):
            row[key] = value
    return row
