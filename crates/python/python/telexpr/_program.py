"""One expression, on dicts and on tables."""

import threading
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any, Literal

import pyarrow as pa

from . import _native
from ._arguments import Json, Key, Settings, Table, key_names, raises, readable
from ._errors import EvalError, warn
from ._state import State


def compile(
    source: str,
    dialect: str = "tick",
    *,
    vars: Mapping[str, object] | None = None,
    tz: str | None = None,
    now: datetime | str | None = None,
    limits: Mapping[str, int] | None = None,
    metadata: Json = None,
    geofences: Json = None,
) -> "Program":
    """Compiles an expression, or raises `CompileError`.

    Args:
        dialect: `tick`, `flespi` or `flux`.
        vars: Constants, by name.
        tz: The zone of calendar functions, and of times that have none. The default is the
            machine's for tick, as in Kapacitor, and otherwise UTC.
        now: A time at which to stop the clock.
        limits: Settings of limits, by the names that refusals give them.
        metadata: For flespi's `metadata()`: an object for each `ident`.
        geofences: For flespi's `geofence()`: GeoJSON polygons.
    """
    return Program(source, dialect, Settings.of(vars, tz, now, limits, metadata, geofences))


class Program:
    """A compiled expression, which `compile` makes. It can be pickled, with its state."""

    _evaluator: _native.Evaluator
    _naming: tuple[list[str], str | None]
    _pending: State
    _used: bool

    def __init__(self, source: str, dialect: str, settings: Settings) -> None:
        self._recipe = (source, dialect, settings)
        self._native = _native.Program(source, dialect, settings)
        self._lock = threading.Lock()
        self._start(([], None), State())

    @property
    def fields(self) -> list[str]:
        """The fields that the expression mentions, in order."""
        return self._native.fields()

    @property
    def warnings(self) -> list[str]:
        """What in the source is legal but doubtful."""
        return self._native.warnings()

    @property
    def state(self) -> State:
        """A copy of what `eval` remembers. Set it to go on from there; `State()` forgets."""
        with self._lock:
            return State(self._evaluator.save() if self._used else self._pending.checkpoint)

    @state.setter
    def state(self, state: State) -> None:
        with self._lock:
            self._start(self._naming, state)

    def eval(self, message: Mapping[str, object], key: Key = None, time: str | None = None) -> Any:
        """The value of the expression for one message, or `EvalError`. State is kept between calls.

        Args:
            key: The fields whose values each get a state of their own.
            time: The field that holds the time, if it has none of the usual names.
        """
        naming = (key_names(key), time)
        with self._lock:
            if naming != self._naming:
                self._start(naming, State(self._evaluator.save()) if self._used else self._pending)
            if not self._used:
                _restore(self._evaluator, self._pending)
                self._used = True
            return self._evaluator.eval(message if isinstance(message, dict) else dict(message))

    def eval_table(
        self,
        table: Table,
        key: Key = None,
        time: str | None = None,
        *,
        on_error: Literal["raise", "null"] = "raise",
        state: State | None = None,
    ) -> pa.Array:
        """The value of the expression for each row, in order. A null is a missing field.

        Rows are taken as they come, so sort them by time first. Other threads run meanwhile.

        Args:
            key: The columns whose values each get a state of their own.
            time: The column that holds the time, if it has none of the usual names.
            on_error: Whether a row that fails raises `EvalError` or gives null.
            state: Where to start, and to leave what is remembered. Without it, each call starts
                afresh. What `eval` remembers is neither used nor changed.
        """
        evaluator = self._native.start(key_names(key), time)
        _restore(evaluator, state)
        table = readable(table, evaluator.needed)
        results, warnings = evaluator.eval_table(table, raises(on_error, "null"))
        array = to_array(results)
        warn(warnings)
        if state is not None:
            state.checkpoint = evaluator.save()
        return array

    def _needed(self, names: list[str], key: Key, time: str | None) -> list[str]:
        return self._native.start(key_names(key), time).needed(names)

    def _start(self, naming: tuple[list[str], str | None], state: State) -> None:
        # A state is restored on first use, since only then is its key known.
        self._naming, self._pending, self._used = naming, State(state.checkpoint), False
        self._evaluator = self._native.start(*naming)

    def __reduce__(self) -> tuple[object, ...]:
        source, dialect, settings = self._recipe
        return partial(compile, **vars(settings)), (source, dialect), self.state

    def __setstate__(self, state: State) -> None:
        self.state = state

    def __repr__(self) -> str:
        source, dialect, _ = self._recipe
        return f"telexpr.compile({source!r}, dialect={dialect!r})"


def _restore(evaluator: _native.Evaluator, state: State | None) -> None:
    if state is not None and state.checkpoint:
        warn(evaluator.restore(state.checkpoint), depth=2)


def to_array(results: object) -> pa.Array:
    try:
        return pa.array(results)
    except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
        raise EvalError(f"the results do not fit in one column: {error}") from None
