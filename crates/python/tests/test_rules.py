"""`run`, against the command."""

import pickle

import pyarrow as pa
import pytest

import telexpr

HOT = """
key = ["room"]

[[alert]]
name = "hot"
crit = '"t" * 2.0 > 60.0'
"""


def test_the_bus_log_gives_the_commands_events(rules, buses, bus_log, command, as_printed):
    expected = command("run", rules, bus_log)
    assert len(expected) > 50
    assert as_printed(telexpr.run(rules, buses)) == expected


def test_two_halves_give_what_the_whole_gives(rules, buses):
    state = telexpr.State()
    first = telexpr.run(rules, buses[:1777], state=state)
    copies = pickle.loads(pickle.dumps((telexpr.load(rules), state)))
    second = telexpr.run(copies[0], buses[1777:], state=copies[1])
    assert pa.concat_tables([first, second]) == telexpr.run(rules, buses, state=telexpr.State())


def test_the_command_goes_on_from_a_state(rules, buses, bus_log, command, as_printed, tmp_path):
    state, rest = telexpr.State(), tmp_path / "rest.jsonl"
    telexpr.run(rules, buses[:1777], state=state)
    (tmp_path / "state").write_bytes(state.checkpoint)
    rest.write_text("".join(bus_log.read_text().splitlines(keepends=True)[1777:]))
    printed = command("run", rules, rest, "--state", tmp_path / "state")
    assert printed == as_printed(telexpr.run(rules, buses[1777:], state=state))


def test_a_table_without_events_has_their_columns():
    table = pa.table({"room": ["a", "a"], "t": [20.0, 35.0]})
    quiet, loud = (telexpr.run(telexpr.load("hot.toml", HOT), it) for it in (table[:1], table))
    assert (quiet.num_rows, quiet.schema) == (0, loud.schema)
    assert loud.to_pylist() == [
        {
            "time": None,
            "rule": "hot",
            "key": {"room": "a"},
            "level": "crit",
            "previous": "ok",
            "details": '{"fields":{"t":35}}',
        }
    ]


def test_a_null_is_no_failure_but_a_wrong_type_is():
    rules = telexpr.load("hot.toml", HOT)
    assert telexpr.run(rules, pa.table({"room": ["a"] * 2, "t": [None, 35.0]})).num_rows == 1
    ints = pa.table({"room": ["a"] * 3, "t": [None, 35, 36]})
    with pytest.raises(telexpr.EvalError, match=r"row 1: rule `hot`: .*float\("):
        telexpr.run(rules, ints)
    with pytest.warns(telexpr.TelexprWarning, match="failures skipped: 2"):
        assert telexpr.run(rules, ints, on_error="skip").num_rows == 0


def test_a_column_that_the_rules_need_is_missed():
    with pytest.warns(telexpr.TelexprWarning, match='no column "room"; did you mean "rooms"'):
        telexpr.run(telexpr.load("hot.toml", HOT), pa.table({"rooms": ["a"], "t": [1.0]}))


def test_grouping_by_everything_groups_by_the_strings():
    rules = telexpr.load("all.tick", "stream|from().groupBy(*)|alert().crit(lambda: count() > 1)")
    table = pa.table({"host": ["a", "b", "a"], "v": [1.0, 2.0, 3.0]})
    assert telexpr.run(rules, table)["key"].to_pylist() == [{"host": "a"}]


def test_a_wrong_file_is_refused():
    with pytest.raises(telexpr.CompileError, match=r"hot\.toml:6"):
        telexpr.load("hot.toml", HOT.replace("* 2.0", "* *"))
    with pytest.raises(ValueError, match=r"rules on tables are \.toml, \.tick or \.json"):
        telexpr.load("bosun.conf", "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_rule_file_is_read_as_the_command_reads_it(encoding, line_end, tmp_path):
    path = tmp_path / "rules.toml"
    path.write_bytes(HOT.replace("hot", "heiß").replace("\n", line_end).encode(encoding))
    assert telexpr.load(path).names == ["heiß"]


def test_another_code_page_is_refused(tmp_path):
    path = tmp_path / "rules.toml"
    path.write_bytes(HOT.replace("hot", "жарко").encode("cp1251"))
    with pytest.raises(telexpr.CompileError, match="line 5 is not UTF-8"):
        telexpr.load(path)


def test_a_pickle_names_nothing_private():
    kept = (telexpr.load("a.toml", HOT), telexpr.compile("count()"), telexpr.State())
    assert b"telexpr._" not in pickle.dumps(kept)
