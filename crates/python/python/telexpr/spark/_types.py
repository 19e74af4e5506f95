"""Between Spark's types and Arrow's."""

import inspect
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema
from pyspark.sql.types import DataType, StructField, StructType


def arrow_schema(schema: StructType) -> pa.Schema:
    # Later releases of Spark must be told the zone that earlier ones assumed.
    if "timezone" in inspect.signature(to_arrow_schema).parameters:
        return to_arrow_schema(schema, timezone="UTC")
    return to_arrow_schema(schema)


def spark_type(kind: DataType | str) -> DataType:
    return DataType.fromDDL(kind) if isinstance(kind, str) else kind


def spark_schema(schema: pa.Schema, chosen: Mapping[str, DataType | str]) -> StructType:
    """`schema` in Spark's types, with those that were `chosen` in place of its own."""
    for name in chosen.keys() - set(schema.names):
        raise ValueError(f"types: there is no column {name!r} among {schema.names}")

    def kind(field: pa.Field) -> DataType:
        if field.name in chosen:
            return spark_type(chosen[field.name])
        return from_arrow_type(pa.int64() if field.type == pa.uint64() else field.type)

    return StructType([StructField(field.name, kind(field)) for field in schema])


def conform(columns: Mapping[str, pa.Array], schema: pa.Schema) -> pa.Table:
    """A table of exactly `schema`. What `columns` lack is null."""
    rows = len(next(iter(columns.values())))
    return pa.table([_cast(columns.get(it.name), it, rows) for it in schema], schema=schema)


def _cast(cells: pa.Array | None, field: pa.Field, rows: int) -> pa.Array:
    if cells is None or cells.null_count == rows:
        return pa.nulls(rows, field.type)
    if cells.type == field.type:
        return cells
    if pa.types.is_struct(cells.type) and pa.types.is_struct(field.type):
        whole = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        members = dict(zip((it.name for it in whole.type), whole.flatten(), strict=True))
        parts = [_cast(members.get(it.name), it, rows) for it in field.type]
        return pa.StructArray.from_arrays(parts, fields=list(field.type), mask=whole.is_null())
    try:
        # Spark counts in microseconds.
        return cells.cast(options=pc.CastOptions(field.type, allow_time_truncate=True))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        raise TypeError(
            f"{field.name!r} holds {cells.type}, but was declared as {field.type}; "
            "give its type with `type=` or `types=`"
        ) from error
