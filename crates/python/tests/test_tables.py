"""`eval_table`, with each library and each Arrow type."""

import pickle
import threading
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import telexpr


def results(source, table, dialect="tick", **options):
    array = telexpr.compile(source, dialect, tz="UTC").eval_table(table, **options)
    array.validate(full=True)
    return array.to_pylist()


@pytest.mark.parametrize("library", [pa.table, pa.record_batch, pd.DataFrame, pl.DataFrame])
def test_each_library(library):
    table = library({"load": [97.0, 12.0, None, 95.5], "host": ["web1", "web2", "web3", "db"]})
    source = '"load" > 90.0 AND "host" =~ /^web/'
    assert results(source, table, on_error="null") == [True, False, None, False]
    assert results("count()", table) == [1, 2, 3, 4]


NUMBERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
NUMBERS += ["float16", "float32", "float64"]


@pytest.mark.parametrize("kind", NUMBERS)
@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("tick", '"a" > 40 AND "b" <= 70.5'),
        ("tick", '"a" / "b"'),
        ("flespi", "if(a > b, a / b, sqrt(b - 50))"),
        ("flux", "if r.a > r.b then r.a - r.b else r.b / r.a"),
    ],
)
def test_a_table_gives_what_its_rows_give(kind, dialect, source):
    random = np.random.default_rng(1)

    def column():
        return pa.array(random.integers(0, 100, 700).astype(kind), mask=random.random(700) < 0.05)

    whole = pa.table({"a": column(), "b": column()})
    table = pa.concat_tables([whole[3:400], whole[400:400], whole[401:]])
    program = telexpr.compile(source, dialect)

    def alone(row):
        message = {name: np.dtype(kind).type(it) for name, it in row.items() if it is not None}
        try:
            return program.eval(message)
        except telexpr.EvalError:
            return None

    got = program.eval_table(table, on_error="null").to_pylist()
    assert sum(it is not None for it in got) > 300
    assert list(map(repr, got)) == [repr(alone(row)) for row in table.to_pylist()]


NOON = datetime(2024, 7, 1, 12, tzinfo=timezone.utc)


@pytest.mark.parametrize(
    ("kind", "cell", "seen"),
    [
        (pa.bool_(), True, True),
        (pa.uint64(), 2**64 - 1, 2**64 - 1),
        (pa.decimal128(9, 2), Decimal("12.34"), 12.34),
        (pa.large_string(), "é", "é"),
        (pa.string_view(), "longer than twelve", "longer than twelve"),
        (pa.dictionary(pa.int8(), pa.string()), "a", "a"),
        (pa.binary(), b"a", b"a"),
        (pa.timestamp("s", "Asia/Tokyo"), NOON, NOON),
        (pa.timestamp("us"), NOON.replace(tzinfo=None), NOON),
        (pa.date32(), date(2024, 7, 1), NOON.replace(hour=0)),
        (pa.duration("ms"), timedelta(seconds=2), timedelta(seconds=2)),
        (pa.list_(pa.int32()), [1, 2], [1, 2]),
        (pa.large_list(pa.string()), ["a"], ["a"]),
        (pa.list_(pa.int32(), 2), [1, 2], [1, 2]),
        (pa.map_(pa.string(), pa.int64()), [("a", 1)], {"a": 1}),
        (pa.struct({"a": pa.int64()}), {"a": 1}, {"a": 1}),
        (pa.null(), None, None),
    ],
)
def test_each_arrow_type(kind, cell, seen):
    table = pa.table({"v": pa.array([None, None, cell, None], kind)[1:]})
    assert results("r.v", table, "flux") == [None, seen, None]


def test_dots_lead_into_structs_and_maps():
    position = pa.array([{"speed": 9.0}, None, {"speed": None}])
    tags = pa.array([[("bus", "a")], [], None], pa.map_(pa.string(), pa.string()))
    table = pa.table({"position": position, "tags": tags})
    assert results('"position.speed" * 2.0', table, on_error="null") == [18.0, None, None]
    assert results('"tags.bus"', table, on_error="null") == ["a", None, None]


def test_a_failure_is_raised_with_its_row():
    table = pa.table({"v": pa.chunked_array([[1.0] * 200, [1.0, None]])})
    with pytest.raises(telexpr.EvalError, match='row 201: the message has no field "v"') as raised:
        results('"v" > 0.0', table)
    assert raised.value.row == 201


@pytest.mark.parametrize("library", [pa.table, pd.DataFrame])
def test_a_misspelt_column_is_named(library):
    table = library({"speed": [1.0]})
    hint = 'no column "sped"; did you mean "speed"'
    with pytest.raises(telexpr.EvalError, match=hint):
        results('"sped" > 0.0', table)
    with pytest.warns(telexpr.TelexprWarning, match=hint):
        assert results('"sped" > 0.0', table, on_error="null") == [None]
    for argument in ["key", "time"]:
        with pytest.raises(ValueError, match=hint):
            results("1", table, **{argument: "sped"})


def test_wrong_arguments():
    with pytest.raises(TypeError, match=r"Arrow stream interface.*not dict"):
        results("1", {"v": [1]})
    with pytest.raises(ValueError, match="expected 'raise' or 'null'"):
        results("1", pa.table({"v": [1]}), on_error="skip")
    with pytest.raises(ValueError, match="cannot read the table"):
        results("1", pa.chunked_array([[1]]))


def test_a_result_has_one_type():
    table = pa.table({"n": [1, 2, 3]})
    assert results('prev("n", 0.5)', table) == [0.5, 1.0, 2.0]
    assert telexpr.compile('"n" > 1.0').eval_table(table[:0]).type == pa.bool_()
    with pytest.raises(telexpr.EvalError, match=r"row 1: .* a string and an earlier one a float"):
        results("if(n > 1, 'high', n)", table, "flespi", on_error="null")


@pytest.mark.parametrize(
    "times",
    [
        pd.to_datetime([1_700_000_000, 1_700_000_002], unit="s"),
        [1_700_000_000, 1_700_000_002],
        [1_700_000_000_000.0, 1_700_000_002_000.0],
        ["2024-01-01 00:00:00", "2024-01-01T01:00:02+01:00"],
    ],
)
def test_times_in_each_form(times):
    frame = pd.DataFrame({"v": [1.0, 5.0], "Timestamp": times, "unread": [object(), 1]})
    assert results('rate("v")', frame) == [0.0, 2.0]
    assert results('rate("v")', frame.set_index("Timestamp")) == [0.0, 2.0]
    assert results('rate("v")', frame.rename(columns={"Timestamp": "at"}), time="at") == [0.0, 2.0]


def test_a_time_that_cannot_be_read_fails_its_row():
    table = pa.table({"time": ["2024-01-01", "later"]})
    assert results('year("time")', table, on_error="null") == [2024, None]
    with pytest.raises(telexpr.EvalError, match='row 1: cannot read "later" as a time'):
        results('year("time")', table)


def test_keys():
    table = pa.table({"a": ["x", "y", "x", None, None], "b": [1, 1, 2, 1, 1]})
    assert results("count()", table, key="a") == [1, 1, 2, 1, 2]
    assert results("count()", table, key=["a", "b"]) == [1, 1, 1, 1, 2]
    assert results("count()", table, key="*") == [1, 1, 2, 1, 2]


def test_windows_agree_with_pandas():
    random = np.random.default_rng(2)
    frame = pd.DataFrame({"id": random.integers(0, 9, 2000), "v": random.random(2000)})
    groups = frame.groupby("id")["v"]
    for source, theirs in [
        ('movingAvg("v", 10)', groups.rolling(10, min_periods=1)),
        ('ewma("v", 0.1)', groups.ewm(alpha=0.1, adjust=False)),
    ]:
        expected = theirs.mean().droplevel(0).sort_index()
        np.testing.assert_allclose(results(source, frame, key="id"), expected, rtol=1e-9)


def test_state_goes_on_only_when_asked_and_survives_a_failure():
    program, state = telexpr.compile('movingSum("v", 3)'), telexpr.State()
    table = pa.table({"v": [1.0, 2.0]})
    assert program.eval_table(table, state=state) == program.eval_table(table)
    with pytest.raises(telexpr.EvalError):
        program.eval_table(pa.table({"v": [100.0, None]}), state=state)
    state = pickle.loads(pickle.dumps(state))
    assert program.eval_table(table, state=state).to_pylist() == [4.0, 5.0]


def test_a_stream_is_read_batch_by_batch_and_its_errors_come_through():
    batch = pa.record_batch({"v": [1.0, 2.0]})

    def batches(then_fail):
        yield from [batch, batch]
        if then_fail:
            raise OSError("the disk is gone")

    def reader(then_fail):
        return pa.RecordBatchReader.from_batches(batch.schema, batches(then_fail))

    assert results('delta("v")', reader(False)) == [0.0, 1.0, -1.0, 1.0]
    with pytest.raises(ValueError, match="the disk is gone"):
        results('delta("v")', reader(True))


def test_columns_are_not_copied_and_other_threads_run():
    """A thread keeps changing the column's memory. Only then can the engine see it change."""
    cells = np.zeros(500_000)
    table, done = pa.table({"v": cells}), threading.Event()

    def count_up():
        while not done.is_set():
            cells.fill(cells[0] + 1.0)

    writer = threading.Thread(target=count_up)
    writer.start()
    try:
        program = telexpr.compile('ewma("v", 1.0)')
        assert any(len(program.eval_table(table).unique()) > 3 for _ in range(100))
    finally:
        done.set()
        writer.join()
