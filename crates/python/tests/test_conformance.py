"""The cases in `conformance/`, as dicts and as tables.

A message is left out only if no dict can stand for it: it is malformed, or gives one name to a tag
and a field. Its case must then expect it to fail.
"""

import json
import math
import re
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import telexpr

CASES = Path(__file__).parents[3] / "conformance"
FAILED = object()

NAME = r"(?:\\.|[^\\, =])+"
VALUE = (
    r'"(?:\\.|[^\\"])*"|-?\d+i|\d+u|-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?'
    r"|true|True|TRUE|false|False|FALSE|[tTfF]"
)
FIELD = f"({NAME})=({VALUE})"
POINT = re.compile(
    rf" *(?P<measurement>(?:\\.|[^\\, ])+)(?P<tags>(?:,{NAME}={NAME})*)"
    rf" +(?P<fields>{FIELD}(?:,{FIELD})*)(?: +(?P<time>-?\d+))? *",
    re.S,
)


def unescape(text, special=", ="):
    return re.sub(rf"\\([{re.escape(special)}])", r"\1", text)


def field(text):
    if text.startswith('"'):
        return unescape(text[1:-1], '"\\')
    if text[0] in "tTfF":
        return text[0] in "tT"
    if text[-1] == "i":
        return int(np.int64(text[:-1]))
    return np.uint64(text[:-1]) if text[-1] == "u" else float(text)


def point(line):
    match = POINT.fullmatch(line)
    if not match:
        raise ValueError("malformed")
    tags = re.findall(f",({NAME})=({NAME})", match["tags"])
    fields = {unescape(name): field(it) for name, it in re.findall(FIELD, match["fields"], re.S)}
    message = {unescape(name): unescape(text) for name, text in tags} | fields
    if len(message) < len(tags) + len(fields):
        raise ValueError("one name means two things")
    time = pd.Timestamp(int(np.int64(match["time"] or 0)), tz="UTC")
    return {"_measurement": unescape(match["measurement"]), **message, "_time": time}


def read(dialect, line):
    """The message, or `None` if no dict can stand for it."""
    try:
        message = json.loads(line, parse_int=float) if dialect == "flespi" else point(line)
    except (ValueError, OverflowError):
        return None
    # To a lambda the measurement is no field. It only tells series apart.
    if dialect == "tick":
        message[" measurement"] = message.pop("_measurement")
    return message


def expected(typed):
    ((kind, it),) = typed.items()
    match kind:
        case "error":
            return FAILED
        case "float":
            return float(it)
        case "bytes":
            return bytes(it)
        case "time":
            return pd.Timestamp(it // 1000, unit="us", tz="UTC").to_pydatetime()
        case "duration" if it["months"]:
            return pa.MonthDayNano([it["months"], 0, it["ns"]])
        case "duration":
            return timedelta(microseconds=abs(it["ns"]) // 1000) * (-1 if it["ns"] < 0 else 1)
        case "array":
            return [expected(item) for item in it]
        case "record":
            return {label: expected(member) for label, member in it.items()}
        case "dict":
            return {expected(key): expected(value) for key, value in it}
    return it


def same(want, got, tolerance):
    if type(want) is not type(got):
        return False
    if isinstance(want, float):
        close = math.isclose(want, got, rel_tol=tolerance, abs_tol=1e-300)
        return close or (math.isnan(want) and math.isnan(got))
    if isinstance(want, dict):
        return want.keys() == got.keys() and all(same(want[k], got[k], tolerance) for k in want)
    if isinstance(want, list):
        pairs = zip(want, got, strict=False)
        return len(want) == len(got) and all(same(a, b, tolerance) for a, b in pairs)
    return want == got


def literal(text):
    try:
        return json.loads(text)
    except ValueError:
        return text.strip("'")


class Case:
    def __init__(self, dialect, case):
        self.dialect, self.case = dialect, case
        words = case.get("args", [])
        flags = list(zip(words[::2], words[1::2], strict=True))
        self.flags = dict(flags)
        settings = (text.split("=", 1) for flag, text in flags if flag == "--var")
        self.vars = {name: literal(text) for name, text in settings}
        self.key = self.flags["--key"].split(",") if "--key" in self.flags else None
        self.time = "_time" if "input" in case and dialect != "flespi" else None
        messages = [read(dialect, line) for line in case.get("input", [])] or [{}]
        self.messages = [it for it in messages if it is not None]
        self.want, self.left_out = None, []
        if case["expect"] != "reject":
            pairs = list(zip(messages, map(expected, case["expect"]), strict=True))
            self.want = [want for message, want in pairs if message is not None]
            self.left_out = [want for message, want in pairs if message is None]

    def compile(self):
        tz, now = self.flags.get("--tz", "UTC"), self.flags.get("--now", "2020-01-01T00:00:00Z")
        return telexpr.compile(self.case["expr"], self.dialect, vars=self.vars, tz=tz, now=now)

    def agrees(self, want, got):
        return same(want, got, self.case.get("tol", 1e-12))

    def one(self, program, message):
        try:
            return program.eval(message, self.key, self.time)
        except telexpr.EvalError:
            return FAILED

    def passes_as_dicts(self):
        try:
            program = self.compile()
        except telexpr.CompileError:
            return self.want is None or all(it is FAILED for it in self.want)
        return self.agrees(self.want, [self.one(program, it) for it in self.messages])

    def table(self):
        """The messages as a table, if each field and the result keep to one simple type."""
        names = dict.fromkeys(name for message in self.messages for name in message)
        kinds = [{type(it[name]) for it in self.messages if name in it} for name in names]
        kinds.append({type(it) for it in self.want or [] if it not in (None, FAILED)})
        simple = {bool, int, float, str, np.uint64, pd.Timestamp}
        if not names or not all(len(it) == 1 and it <= simple for it in kinds):
            return None
        nanos = {"_time": pa.timestamp("ns", "UTC")} if self.time else {}
        return pa.table(
            {
                name: pa.array([it.get(name) for it in self.messages], nanos.get(name))
                for name in names
            }
        )

    def passes_as_table(self, table):
        got = self.compile().eval_table(table, self.key, self.time, on_error="null")
        return self.agrees([None if it is FAILED else it for it in self.want], got.to_pylist())


@pytest.fixture(scope="module", params=["tick", "flespi", "flux"])
def cases(request):
    files = sorted((CASES / request.param).glob("*.jsonl"))
    lines = [line for file in files for line in file.read_bytes().splitlines()]
    assert len(lines) > 400
    return [Case(request.param, json.loads(line)) for line in lines]


def test_only_messages_that_must_fail_are_left_out(cases):
    assert [it.case for it in cases if any(want is not FAILED for want in it.left_out)] == []


def test_as_dicts(cases):
    assert [it.case for it in cases if not it.passes_as_dicts()] == []


@pytest.mark.filterwarnings("ignore::telexpr.TelexprWarning")
def test_as_tables(cases):
    tables = [(it, table) for it in cases if (table := it.table()) is not None]
    assert len(tables) > 50
    assert [it.case for it, table in tables if not it.passes_as_table(table)] == []
