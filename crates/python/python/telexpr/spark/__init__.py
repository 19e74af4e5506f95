"""Expressions and rules on Spark DataFrames, in batch and in Structured Streaming.

Keys are independent, so Spark spreads them over its executors, each of which needs this module
installed. A key's rows are taken in time order. In a stream that holds within each micro-batch,
and what is remembered between them is kept in Spark's state store.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql.types import DataType, StructField, StructType

import telexpr

from .._arguments import Key, key_names, raises
from .._errors import warn
from .._rules import FilePath, loaded
from ._keyed import Order, by_key, columns, in_place
from ._types import arrow_schema, conform, spark_schema, spark_type

__all__ = ["run", "with_column"]


def with_column(
    frame: DataFrame,
    name: str,
    program: telexpr.Program | str,
    type: DataType | str | None = None,
    key: Key = None,
    time: str | None = None,
    *,
    tie_break: Key = None,
    on_error: Literal["raise", "null"] = "raise",
) -> DataFrame:
    """`frame` with the result of `program` as its column `name`, in place of any of that name.

    A program without state runs on the rows where they lie. One with state needs a shuffle.

    Args:
        program: A compiled expression, or the source of one in tick.
        type: The Spark type of the result, such as `"double"`. Without it, the type is that which
            the program gives for a made-up row.
        key: The columns whose values each get a state of their own.
        time: The column that holds the time, if it has none of the usual names.
        tie_break: The columns that order rows of one key and time.
        on_error: Whether a row that fails raises an error or gives null.
    """
    program = telexpr.compile(program) if isinstance(program, str) else program
    raises(on_error, "null")
    shape = arrow_schema(frame.schema).empty_table()
    # Finds a misspelt key or time here, and not on an executor.
    program.eval_table(shape, key, time)

    result = StructField(name, spark_type(type) if type else _guess(program, shape.schema, time))
    fields = [result if field.name == name else field for field in frame.schema]
    schema = StructType(fields if name in frame.columns else [*fields, result])
    step = _AddColumn(program, name, arrow_schema(schema), key, time, on_error)
    if not program._native.is_stateful():
        return in_place(frame, step, schema)
    return by_key(frame, key_names(key), Order.of(shape, time, tie_break), step, schema)


def run(
    rules: telexpr.Rules | FilePath,
    frame: DataFrame,
    time: str | None = None,
    *,
    partition_by: Key = None,
    tie_break: Key = None,
    types: Mapping[str, DataType | str] | None = None,
    on_error: Literal["raise", "skip"] = "raise",
) -> DataFrame:
    """The events or intervals of `rules` on `frame`, with the columns that `telexpr.run` gives.

    Args:
        time: The column that holds the time, if it has none of the usual names.
        partition_by: The columns by which to spread the rows. No key may span two of their values.
            By default, they are those that the keys of all rules share.
        tie_break: The columns that order rows of one key and time.
        types: The Spark type of each counter that is no double.
        on_error: Whether a failure, other than the lack of a field, raises an error.
    """
    rules = loaded(rules)
    shape = arrow_schema(frame.schema).empty_table()
    events = telexpr.run(rules, shape, time, on_error=on_error).schema
    if any("*" in key for key in rules._native.keys()):  # noqa: SIM118
        events = _with_tags(events, shape.schema)
    schema = spark_schema(events, types or {})

    spread = key_names(partition_by)
    if partition_by is None:
        spread = [it for it in rules._native.shared_key() if it.split(".")[0] in _roots(frame)]
        if not spread:
            warn(["the rules' keys share no column, so one task takes every row"])
    order = Order.of(shape, time, tie_break)
    needed = {*rules._needed(frame.columns, time), *order.needed(frame.columns)}
    step = _Run(rules, arrow_schema(schema), time, on_error)
    return by_key(frame, spread, order, step, schema, [it for it in frame.columns if it in needed])


@dataclass
class _AddColumn:
    program: telexpr.Program
    name: str
    schema: pa.Schema
    key: Key
    time: str | None
    on_error: Literal["raise", "null"]

    def __call__(self, rows: pa.Table, state: telexpr.State | None) -> pa.Table:
        values = self.program.eval_table(
            rows, self.key, self.time, on_error=self.on_error, state=state
        )
        return conform({**columns(rows), self.name: values}, self.schema)


@dataclass
class _Run:
    rules: telexpr.Rules
    schema: pa.Schema
    time: str | None
    on_error: Literal["raise", "skip"]

    def __call__(self, rows: pa.Table, state: telexpr.State | None) -> pa.Table:
        events = telexpr.run(self.rules, rows, self.time, on_error=self.on_error, state=state)
        return conform(columns(events), self.schema)


def _roots(frame: DataFrame) -> set[str]:
    return {name.split(".")[0] for name in frame.columns}


def _with_tags(events: pa.Schema, rows: pa.Schema) -> pa.Schema:
    """Spark must know every field of the key beforehand, and `*` stands for any string."""
    named = list(events.field("key").type) if "key" in events.names else []
    names = [it.name for it in named] + [it.name for it in rows if it.type == pa.string()]
    fields = [field for field in events if field.name != "key"]
    if names:
        key = pa.struct([(name, pa.string()) for name in dict.fromkeys(names)])
        fields.insert(events.names.index("rule") + 1, pa.field("key", key))
    return pa.schema(fields)


def _guess(program: telexpr.Program, rows: pa.Schema, time: str | None) -> DataType:
    """Spark must know a column's type before it sees a row."""
    made_up = pa.table({field.name: _ones(field.type) for field in rows})
    kind = program.eval_table(made_up, time=time, on_error="null").type
    if pa.types.is_null(kind):
        raise ValueError(f"cannot tell what {program!r} gives; say so with `type=`")
    return spark_schema(pa.schema([("result", kind)]), {})["result"].dataType


def _ones(kind: pa.DataType) -> pa.Array:
    """Two rows, since some results need one before them."""
    if pa.types.is_struct(kind) and kind.num_fields:
        return pa.StructArray.from_arrays([_ones(it.type) for it in kind], fields=list(kind))
    try:
        return pa.array([1, 1]).cast(kind)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.nulls(2, kind)
