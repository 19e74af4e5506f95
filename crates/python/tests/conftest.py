"""The tests need the command in `TELEXPR_BINARY`, and the public data in `TELEXPR_DATA`."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pyarrow as pa
import pyarrow.json
import pytest

RULES = Path(__file__).parent / "rules"


@pytest.fixture(scope="session")
def bus_log() -> Path:
    return Path(os.environ["TELEXPR_DATA"]) / "vehicles/austin-route-801.flespi.jsonl"


@pytest.fixture(scope="session")
def buses(bus_log: Path) -> pa.Table:
    return pyarrow.json.read_json(bus_log)


@pytest.fixture(scope="session", params=["buses.toml", "buses.tick", "trips.json"])
def rules(request: pytest.FixtureRequest) -> Path:
    return RULES / request.param


@pytest.fixture(scope="session")
def command() -> Callable[..., list[dict]]:
    """Runs `telexpr`, and gives the JSON lines that it prints."""

    def lines(*arguments: object) -> list[dict]:
        words = [os.environ["TELEXPR_BINARY"], *map(str, arguments)]
        done = subprocess.run(words, capture_output=True, check=True, text=True)
        return [json.loads(line) for line in done.stdout.splitlines()]

    return lines


@pytest.fixture(scope="session")
def as_printed() -> Callable[[pa.Table], list[dict]]:
    """Turns a table of events or intervals into the lines that the command prints."""

    def line(row: dict) -> dict:
        if "level" in row:
            time = row["time"].strftime("%Y-%m-%dT%H:%M:%SZ")
            return {**json.loads(row.pop("details")), **row, "time": time}
        if not row["open"]:
            del row["open"]
        return {**row, "begin": row["begin"].timestamp(), "end": row["end"].timestamp()}

    return lambda table: [line(row) for row in table.to_pylist()]
