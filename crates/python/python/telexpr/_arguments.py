"""The arguments that programs and rules share, checked and put in the native module's form."""

import json
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol, TypeAlias

Key: TypeAlias = str | Sequence[str] | None
Json: TypeAlias = str | Mapping[str, Any] | None


class Table(Protocol):
    """Whatever offers Arrow's stream interface, as pyarrow, pandas and Polars do."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


@dataclass(frozen=True)
class Settings:
    """Everything besides the source that compiling depends on."""

    vars: dict[str, object]
    tz: str | None
    now: datetime | str | None
    limits: dict[str, int]
    metadata: str | None
    geofences: str | None

    @classmethod
    def of(
        cls,
        vars: Mapping[str, object] | None,
        tz: str | None,
        now: datetime | str | None,
        limits: Mapping[str, int] | None,
        metadata: Json,
        geofences: Json,
    ) -> "Settings":
        return cls(dict(vars or {}), tz, now, dict(limits or {}), _text(metadata), _text(geofences))


def _text(document: Json) -> str | None:
    return document if document is None or isinstance(document, str) else json.dumps(document)


def key_names(key: Key) -> list[str]:
    if key is None:
        return []
    return [key] if isinstance(key, str) else list(key)


def raises(on_error: str, lenient: str) -> bool:
    if on_error not in ("raise", lenient):
        raise ValueError(f"on_error: expected 'raise' or {lenient!r}, not {on_error!r}")
    return on_error == "raise"


def readable(table: Table, needed: Callable[[list[str]], list[str]]) -> Table:
    """`table`, without the columns that it would convert to Arrow for nothing."""
    if not hasattr(table, "__arrow_c_stream__"):
        raise TypeError(
            "expected a table with the Arrow stream interface, such as a pyarrow Table or a "
            f"pandas or Polars DataFrame, not {type(table).__name__}"
        )
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(table, pandas.DataFrame):
        return table
    return _narrowed(table, needed)


def _narrowed(frame: Any, needed: Callable[[list[str]], list[str]]) -> Table:
    import pyarrow as pa

    # A named index is a column like any other. The rest stay by name, for errors to suggest.
    levels = {str(name): name for name in frame.index.names if name is not None}
    labels = {str(label): label for label in frame.columns}
    columns = dict.fromkeys([*labels, *levels], pa.nulls(len(frame)))
    for name in needed(list(columns)):
        cells = (
            frame[labels[name]] if name in labels else frame.index.get_level_values(levels[name])
        )
        columns[name] = pa.array(cells, from_pandas=True)
    table: Table = pa.table(columns) if columns else frame
    return table
