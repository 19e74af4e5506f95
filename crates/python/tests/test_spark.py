"""Spark with two real executor processes, on loopback."""

import os
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyspark.errors import PythonException
from pyspark.sql import SparkSession
from pyspark.sql import functions as sql

import telexpr
import telexpr.spark

AVERAGE = 'movingAvg("position.speed", 10m)'


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    # Executors are started with Spark's own scripts, which otherwise look for a source tree.
    os.environ.setdefault("SPARK_SCALA_VERSION", "2.13")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.adaptive.enabled": "false",
        "spark.sql.session.timeZone": "America/Chicago",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
        "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    }
    builder = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings)
    with builder.getOrCreate() as session:
        yield session


@pytest.fixture(scope="module")
def shuffled(spark, buses):
    return spark.createDataFrame(buses).orderBy(sql.rand(seed=7)).repartition(4).cache()


def in_any_order(lines):
    return sorted(
        lines,
        key=lambda it: (
            it["rule"],
            it["key"]["ident"],
            str(it.get("time", it.get("begin"))),
            it.get("level"),
        ),
    )


def in_utc(table):
    times = [
        pa.field(it.name, pa.timestamp("us", "UTC")) if pa.types.is_timestamp(it.type) else it
        for it in table.schema
    ]
    return table.cast(pa.schema(times))


def test_the_shuffled_bus_log_gives_the_commands_events(
    shuffled, rules, bus_log, command, as_printed
):
    types = {"heading": "string"} if rules.suffix == ".json" else {}
    events = telexpr.spark.run(rules, shuffled, types=types).toArrow()

    expected = command("run", rules, bus_log)
    assert len(expected) > 50
    assert in_any_order(as_printed(in_utc(events))) == in_any_order(expected)


def test_columns_are_added_with_and_without_state(shuffled, buses):
    frame = telexpr.spark.with_column(shuffled, "average", AVERAGE, key="ident")
    frame = telexpr.spark.with_column(frame, "fast", '"average" > 25.0')
    assert frame.dtypes[-2:] == [("average", "double"), ("fast", "boolean")]

    averages = telexpr.compile(AVERAGE).eval_table(buses, "ident").to_pylist()
    expected = zip(
        buses["ident"].to_pylist(), buses["timestamp"].to_pylist(), averages, strict=True
    )
    got = frame.select("ident", "timestamp", "average", "fast").collect()
    assert sorted(map(tuple, got)) == sorted((*row, row[2] > 25.0) for row in expected)


def test_a_failure_stops_the_job_or_gives_null(spark):
    frame = spark.createDataFrame(pa.table({"n": [4, 0]})).coalesce(1)
    lenient = telexpr.spark.with_column(frame, "n", '8 / "n"', "long", on_error="null")
    assert [row.n for row in lenient.collect()] == [2, None]
    with pytest.raises(PythonException, match="division by zero"):
        telexpr.spark.with_column(frame, "n", '8 / "n"', "long").collect()


def test_mistakes_are_found_before_a_job_starts(shuffled):
    with pytest.raises(ValueError, match='did you mean "ident"'):
        telexpr.spark.with_column(shuffled, "n", "count()", key="idnet")
    with pytest.raises(ValueError, match="have no order"):
        telexpr.spark.with_column(shuffled.drop("timestamp"), "n", "count()")
    with pytest.raises(ValueError, match="say so with `type=`"):
        telexpr.spark.with_column(shuffled, "n", 'strToUpper("position.speed")')
    unkeyed = telexpr.load("all.toml", "[[alert]]\nname = 'a'\ncrit = 'count() > 9'")
    with pytest.warns(telexpr.TelexprWarning, match="one task takes every row"):
        telexpr.spark.run(unkeyed, shuffled)


def test_a_restarted_stream_gives_what_an_unbroken_one_gives(
    spark, buses, bus_log, command, as_printed, tmp_path
):
    rules = os.path.join(os.path.dirname(__file__), "rules/buses.toml")
    arriving = tmp_path / "arriving"
    arriving.mkdir()
    schema = spark.createDataFrame(buses[:1]).schema

    def arrive(number, rows):
        path = arriving / f"{number}.parquet"
        pq.write_table(rows.take(list(reversed(range(len(rows))))), path)
        os.utime(path, (number, number))

    def catch_up(name):
        stream = spark.readStream.schema(schema).option("maxFilesPerTrigger", 1)
        events = telexpr.spark.run(rules, stream.parquet(str(arriving)))
        writer = events.writeStream.option("checkpointLocation", str(tmp_path / f"{name}.state"))
        writer.trigger(availableNow=True).start(str(tmp_path / name), "parquet").awaitTermination()
        return in_any_order(as_printed(in_utc(spark.read.parquet(str(tmp_path / name)).toArrow())))

    arrive(1, buses[:2000])
    before_the_stop = catch_up("restarted")
    arrive(2, buses[2000:])
    restarted = catch_up("restarted")

    assert 0 < len(before_the_stop) < len(restarted)
    assert restarted == catch_up("unbroken") == in_any_order(command("run", rules, bus_log))
