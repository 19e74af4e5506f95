"""Times `eval_table` against numexpr, Polars and pandas, on one thread each.

Prints Markdown tables of nanoseconds for each row. Contestants take turns, each figure is the
least of its runs, and every answer is checked against ours. Exits with 1 if a target is missed.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable

# These are read when the libraries load.
os.environ.update(POLARS_MAX_THREADS="1", NUMEXPR_NUM_THREADS="1", OMP_NUM_THREADS="1")

import numexpr
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import telexpr

HOSTS = ["web01", "web01", "web02", "web17", "db01", "db02", "cache1", "webproxy"]
NUMBERS = ["value", "usage_user", "usage_system", "total", "used"]
DEVICES = 1000
RULES = """
key = ["device"]

[[alert]]
name = "busy"
warn = 'movingAvg("value", 10m) > 75.0'
crit = 'movingAvg("value", 10m) > 85.0'
"""

value, user, system, total, used = map(pl.col, NUMBERS)

# Each as tick, as numexpr if that has the operators, and as Polars.
STATELESS = {
    "W1": ('"value" > 90.0', "value > 90.0", value > 90.0),
    "W2": (
        """"usage_user" + "usage_system" > 80.0 AND "host" == 'web01' AND "region" != 'eu'""",
        None,
        (user + system > 80.0) & (pl.col("host") == "web01") & (pl.col("region") != "eu"),
    ),
    "W3": (
        '"used" / "total" * 100.0 > 75.0',
        "used / total * 100.0 > 75.0",
        used / total * 100.0 > 75.0,
    ),
    "W4": (
        'sqrt("usage_user" * "usage_user" + "usage_system" * "usage_system") * 0.5'
        ' + abs("value" - 50.0) / 10.0 + ("total" - "used") / "total" * 100.0'
        ' - ("value" + "used") * 0.25 + 1.5',
        "sqrt(usage_user * usage_user + usage_system * usage_system) * 0.5"
        " + abs(value - 50.0) / 10.0 + (total - used) / total * 100.0"
        " - (value + used) * 0.25 + 1.5",
        (user * user + system * system).sqrt() * 0.5
        + (value - 50.0).abs() / 10.0
        + (total - used) / total * 100.0
        - (value + used) * 0.25
        + 1.5,
    ),
    "W5": (
        '"host" =~ /^web[0-9]+$/ AND "value" > 50.0',
        None,
        pl.col("host").str.contains("^web[0-9]+$") & (value > 50.0),
    ),
}

# Each as tick, as pandas, and as Polars.
KEYED = {
    'movingAvg("value", 10)': (
        lambda groups: groups.rolling(10, min_periods=1).mean(),
        value.rolling_mean(10, min_samples=1),
    ),
    'ewma("value", 0.1)': (
        lambda groups: groups.ewm(alpha=0.1, adjust=False).mean(),
        value.ewm_mean(alpha=0.1, adjust=False),
    ),
}


def messages(rows: int) -> pa.Table:
    random = np.random.default_rng(0)
    totals = random.choice([4096.0, 8192.0, 16384.0, 32768.0], rows)
    return pa.table(
        {
            "time": pa.array(np.arange(rows) * 60_000 // DEVICES, pa.timestamp("ms", "UTC")),
            "device": random.integers(0, DEVICES, rows),
            "value": random.uniform(0, 100, rows),
            "usage_user": random.uniform(0, 70, rows),
            "usage_system": random.uniform(0, 50, rows),
            "total": totals,
            "used": random.random(rows) * totals,
            "host": pa.array(HOSTS).take(random.integers(0, len(HOSTS), rows)),
            "region": pa.array(["us", "eu", "ap", "sa"]).take(random.integers(0, 4, rows)),
        }
    )


class Bench:
    def __init__(self, rows: int, runs: int) -> None:
        self.runs, self.table = runs, messages(rows)
        self.polars = pl.from_arrow(self.table)
        self.arrays = {name: self.table[name].to_numpy() for name in NUMBERS}
        self.pandas = self.table.select(["device", "value"]).to_pandas()

    def race(self, contestants: dict[str, Callable[[], object]]) -> dict[str, float]:
        """The nanoseconds for each row. The first contestant's answer is the one to match."""
        best, answers = dict.fromkeys(contestants, np.inf), {}
        for _ in range(self.runs):
            for name, contestant in contestants.items():
                answers[name] = None
                start = time.perf_counter_ns()
                answers[name] = contestant()
                best[name] = min(best[name], (time.perf_counter_ns() - start) / len(self.table))
        ours, *others = answers.values()
        for theirs in others:
            if isinstance(theirs, pd.Series):
                # pandas answers key by key. Putting that back in row order is not timed.
                theirs = theirs.droplevel(0).sort_index()
            np.testing.assert_allclose(np.asarray(ours), np.asarray(theirs), rtol=0, atol=1e-9)
        return best

    def stateless(self, source: str, formula: str | None, polars: pl.Expr) -> dict[str, float]:
        program = telexpr.compile(source)
        contestants = {"telexpr": lambda: program.eval_table(self.table)}
        if formula:
            contestants["numexpr"] = lambda: numexpr.evaluate(formula, self.arrays)
        return self.race({**contestants, "Polars": lambda: self.polars.select(polars).to_series()})

    def keyed(self, source: str, pandas: Callable, polars: pl.Expr) -> dict[str, float]:
        program = telexpr.compile(source)
        return self.race(
            {
                "telexpr": lambda: program.eval_table(self.pandas, key="device"),
                "pandas": lambda: pandas(self.pandas.groupby("device")["value"]),
                "Polars": lambda: self.polars.select(polars.over("device")).to_series(),
            }
        )

    def rules(self) -> float:
        rules = telexpr.load("busy.toml", RULES)
        return self.race({"telexpr": lambda: telexpr.run(rules, self.table)})["telexpr"]


def report(peer: str, target: float, figures: dict[str, dict[str, float]]) -> list[str]:
    """Prints a table, and gives the workloads that are not `target` times as fast as `peer`."""
    print(f"| ns a row | telexpr | {peer} | Polars | {peer} / telexpr |\n{'| --- ' * 5}|")
    ratios = {name: it[peer] / it["telexpr"] for name, it in figures.items() if peer in it}
    for name, row in figures.items():
        cells = [row["telexpr"], row.get(peer), row["Polars"], ratios.get(name)]
        print(f"| `{name}` |", " | ".join(f"{it:.3g}" if it else "" for it in cells), "|")
    print()
    return [name for name, ratio in ratios.items() if ratio < target]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    pa.set_cpu_count(1)
    bench = Bench(arguments.rows, arguments.runs)

    versions = ", ".join(f"{it.__name__} {it.__version__}" for it in (numexpr, pl, pd, pa))
    print(f"{arguments.rows:,} rows, {DEVICES:,} keys; {versions}\n")
    missed = report("numexpr", 1, {name: bench.stateless(*it) for name, it in STATELESS.items()})
    missed += report("pandas", 3, {name: bench.keyed(name, *it) for name, it in KEYED.items()})
    print(f"An alert with two windows of 10 minutes: {bench.rules():.3g} ns a row")
    if missed:
        sys.exit(f"below target: {', '.join(missed)}")


if __name__ == "__main__":
    main()
