"""A rule file, on tables."""

import os
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Literal, TypeAlias

import pyarrow as pa

from . import _native
from ._arguments import Json, Key, Settings, Table, key_names, raises, readable
from ._errors import warn
from ._program import to_array
from ._state import State

FilePath: TypeAlias = str | os.PathLike[str]


def load(
    path: FilePath,
    text: str | None = None,
    *,
    dialect: str | None = None,
    key: Key = None,
    vars: Mapping[str, object] | None = None,
    tz: str | None = None,
    now: datetime | str | None = None,
    limits: Mapping[str, int] | None = None,
    metadata: Json = None,
    geofences: Json = None,
) -> "Rules":
    """Loads a `.toml`, `.tick` or `.json` rule file, or raises `CompileError`.

    With `text`, nothing is read: `path` only gives the kind, and the name of nameless rules.
    `dialect` and `key` override those at the top of the file. The rest is as for `compile`.
    """
    if text is None:
        text = _native.decode_rules(str(path), Path(path).read_bytes())
    settings = Settings.of(vars, tz, now, limits, metadata, geofences)
    return Rules(Path(path).name, text, dialect, None if key is None else key_names(key), settings)


class Rules:
    """Compiled rules, which `load` makes. They never change, and can be pickled."""

    def __init__(
        self, name: str, text: str, dialect: str | None, key: list[str] | None, settings: Settings
    ) -> None:
        self._recipe = (name, text, dialect, key, settings)
        stem, extension = os.path.splitext(name)
        self._native = _native.Rules(text, stem, extension[1:], dialect, key, settings)

    @property
    def names(self) -> list[str]:
        """The name of each rule, as written."""
        return self._native.names()

    @property
    def warnings(self) -> list[str]:
        """What in the file is doubtful, or will not be run."""
        return self._native.warnings

    def _needed(self, names: list[str], time: str | None) -> list[str]:
        return self._native.start(time).needed(names)

    def __reduce__(self) -> tuple[object, ...]:
        name, text, dialect, key, settings = self._recipe
        return partial(load, dialect=dialect, key=key, **vars(settings)), (name, text)

    def __repr__(self) -> str:
        return f"telexpr.load({self._recipe[0]!r})"


def run(
    rules: Rules | FilePath,
    table: Table,
    time: str | None = None,
    *,
    on_error: Literal["raise", "skip"] = "raise",
    state: State | None = None,
) -> pa.Table:
    """The events of `rules` on the rows of `table`, or the intervals of flespi calculators.

    Rows are taken as they come, so sort them by time first. A null is a missing field, and a row
    that lacks a field leaves its level as it was.

    Args:
        time: The column that holds the time, if it has none of the usual names.
        on_error: Whether any other failure raises `EvalError`, or is counted in a warning.
        state: Where to start, and to leave what is remembered. An open interval then waits for
            the next call, instead of being reported.
    """
    engine = loaded(rules)._native.start(time)
    if state is not None and state.checkpoint:
        warn(engine.restore(state.checkpoint))
    table = readable(table, engine.needed)
    columns, key, warnings = engine.run(table, raises(on_error, "skip"), state is None)

    events = pa.table({name: to_array(cells) for name, cells in columns})
    if key:
        parts = [to_array(cells) for _, cells in key]
        joined = pa.StructArray.from_arrays(parts, [name for name, _ in key])
        events = events.add_column(events.column_names.index("rule") + 1, "key", joined)
    warn(warnings)
    if state is not None:
        state.checkpoint = engine.save()
    return events


def loaded(rules: Rules | FilePath) -> Rules:
    return rules if isinstance(rules, Rules) else load(rules)
