"""Takes a step from rows to rows, and applies it to the rows of each key in time order."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.streaming.state import GroupState, GroupStateTimeout
from pyspark.sql.types import StructType

import telexpr

from .._arguments import Key, key_names

if TYPE_CHECKING:
    import pandas as pd

Step: TypeAlias = Callable[[pa.Table, telexpr.State | None], pa.Table]

_GROUP = "_telexpr_group"
_PARCEL = "parcel"


@dataclass
class Order:
    """By time, then by `tie_break`, then by every other column that can be sorted.

    A shuffle loses the order in which rows came, so the last is what makes a run repeatable.
    """

    clock: telexpr.Program
    time: str | None
    tie_break: list[str]

    @classmethod
    def of(cls, shape: pa.Table, time: str | None, tie_break: Key) -> "Order":
        order = cls(telexpr.compile('unixNano("time")', tz="UTC"), time, key_names(tie_break))
        for name in set(order.tie_break) - set(shape.column_names):
            raise ValueError(f"tie_break: the table has no column {name!r}")
        if not order.needed(shape.column_names):
            raise ValueError("the rows have no order: name the time column with `time=`")
        return order

    def needed(self, names: list[str]) -> list[str]:
        return [*self.clock._needed(names, None, self.time), *self.tie_break]

    def sort(self, rows: pa.Table) -> pa.Table:
        keys = [rows[name] for name in self.tie_break]
        if self.clock._needed(rows.column_names, None, self.time):
            keys.insert(0, self.clock.eval_table(rows, time=self.time, on_error="null"))
        keys += [cells for cells in rows.columns if _is_sortable(cells.type)]
        names = [str(at) for at in range(len(keys))]
        return rows.take(
            pc.sort_indices(pa.table(keys, names), [(it, "ascending") for it in names])
        )


def _is_sortable(kind: pa.DataType) -> bool:
    return not (pa.types.is_nested(kind) or pa.types.is_null(kind))


def columns(table: pa.Table) -> dict[str, pa.ChunkedArray]:
    return dict(zip(table.column_names, table.columns, strict=True))


def by_key(
    frame: DataFrame,
    key: list[str],
    order: Order,
    step: Step,
    schema: StructType,
    needed: list[str] | None = None,
) -> DataFrame:
    """Only the `needed` columns are shuffled, or else all."""
    # One text for the whole key. It also serves when there is no key, and holds no null.
    parts = [_column(frame, name).alias(str(at)) for at, name in enumerate(key) if name != "*"]
    group = sql.to_json(sql.struct(*parts)) if parts else sql.lit("")
    names = needed or frame.columns
    frame = frame.select(*_numbered(frame, names), group.alias(_GROUP))

    def apply(rows: pa.Table, state: telexpr.State | None = None) -> pa.Table:
        return step(order.sort(rows.drop_columns(_GROUP).rename_columns(names)), state)

    if frame.isStreaming:
        return _streaming(frame, apply, schema)
    return frame.groupBy(_GROUP).applyInArrow(lambda rows: apply(rows), schema)


def in_place(frame: DataFrame, step: Step, schema: StructType) -> DataFrame:
    """For a step that remembers nothing, and so needs neither keys nor an order."""
    names = frame.columns

    def apply(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from step(pa.table(batch).rename_columns(names), None).to_batches()

    return frame.select(*_numbered(frame, names)).mapInArrow(apply, schema)


def _numbered(frame: DataFrame, names: list[str]) -> list[Column]:
    """Spark cannot hand Python a column with a dot in its name, as most of flespi's have."""
    return [_column(frame, name).alias(f"_{at}") for at, name in enumerate(names)]


def _column(frame: DataFrame, name: str) -> Column:
    """A dot leads into a struct only where no column has the whole name."""
    outer = [it for it in frame.columns if name == it or name.startswith(f"{it}.")]
    if not outer:
        raise ValueError(f"the table has no column {name!r}")
    root = max(outer, key=len)
    column = sql.col("`" + root.replace("`", "``") + "`")
    for member in name[len(root) :].split(".")[1:]:
        column = column[member]
    return column


def _streaming(frame: DataFrame, step: Step, schema: StructType) -> DataFrame:
    """Spark offers state only through pandas, which rounds a long that has a null beside it and
    drops the zone of a time. So the rows pass through as parcels of Arrow bytes.
    """

    def advance(
        _key: Any, parcels: Iterable["pd.DataFrame"], stored: GroupState
    ) -> Iterator["pd.DataFrame"]:
        import pandas as pd

        state = telexpr.State(bytes(stored.get[0]) if stored.exists else b"")
        rows = pa.concat_tables(_unpack(it) for some in parcels for it in some[_PARCEL])
        results = step(rows, state)
        stored.update((state.checkpoint,))
        if results.num_rows:
            yield pd.DataFrame({_PARCEL: [_pack(results)]})

    parcels = frame.mapInArrow(_pack_groups, f"{_GROUP} string, {_PARCEL} binary")
    results = parcels.groupBy(_GROUP).applyInPandasWithState(
        advance, f"{_PARCEL} binary", "checkpoint binary", "append", GroupStateTimeout.NoTimeout
    )
    return results.mapInArrow(_unpack_all, schema)


def _pack_groups(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        rows = pa.table(batch.sort_by(_GROUP))
        runs = pc.run_end_encode(batch[_GROUP].sort())
        ends = runs.run_ends.to_pylist()
        parcels = [_pack(rows[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
        yield pa.record_batch({_GROUP: runs.values, _PARCEL: pa.array(parcels, pa.binary())})


def _unpack_all(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        if batch.num_rows:
            tables = [_unpack(parcel) for parcel in batch[_PARCEL].to_pylist()]
            yield from pa.concat_tables(tables).combine_chunks().to_batches()


def _pack(rows: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema) as writer:
        writer.write_table(rows)
    return bytes(sink.getvalue())


def _unpack(parcel: bytes) -> pa.Table:
    return pa.ipc.open_stream(parcel).read_all()
