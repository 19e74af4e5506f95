"""Compiling, lone messages, and state."""

import doctest
import pickle
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import telexpr


def test_the_modules_example():
    assert doctest.testmod(telexpr) == (0, 2)


def test_a_compile_error_points():
    with pytest.raises(telexpr.CompileError, match=r"\^\^\^\^\^ did you mean `sigma`"):
        telexpr.compile('sigam("v")')
    with pytest.raises(telexpr.CompileError, match='compiles with `dialect="flespi"`'):
        telexpr.compile("#speed > 5")


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ({"dialect": "bosun"}, "dialect: .*expected one of tick, flespi, flux"),
        ({"tz": "Mars/Olympus"}, "tz: "),
        ({"now": "soon"}, 'now: cannot read "soon"'),
        ({"limits": {"speed": 1}}, "limits: unknown limit `speed`"),
        ({"vars": {"x": object()}}, "vars.*of type object"),
        ({"geofences": {}}, "geofences: "),
    ],
)
def test_a_wrong_setting_is_named(setting, complaint):
    with pytest.raises(ValueError, match=complaint):
        telexpr.compile("1", **setting)


def test_settings_reach_the_program():
    limited = telexpr.compile("speed > metadata('limit')", "flespi", metadata={"7": {"limit": 50}})
    assert limited.eval({"ident": 7, "speed": 63}) is True
    assert telexpr.compile('"v" > limit', vars={"limit": 9.0}).eval({"v": 10.0}) is True
    with pytest.raises(telexpr.CompileError, match="`source` limit of 3"):
        telexpr.compile("1 + 1", limits={"source": 3})


NOON = datetime(2024, 7, 1, 12, tzinfo=timezone.utc)


@pytest.mark.parametrize(
    ("given", "seen"),
    [
        (np.float32(1.5), 1.5),
        (np.int8(-3), -3),
        (np.bool_(True), True),
        (Decimal("2.5"), 2.5),
        (2**64 - 1, 2**64 - 1),
        (2**70, float(2**70)),
        ((1, 2), [1, 2]),
        (np.array([1.0, 2.0]), [1.0, 2.0]),
        ({"a": {"b": b"x"}, "c": None}, {"a": {"b": b"x"}}),
        (NOON, NOON),
        (datetime(2024, 7, 1, 14), NOON),
        (np.datetime64("2024-07-01T14:00"), NOON),
        (date(2024, 7, 1), NOON - timedelta(hours=14)),
        (pd.Timedelta(-90, "s"), timedelta(seconds=-90)),
    ],
)
def test_python_values_pass_through(given, seen):
    got = telexpr.compile("r.v", "flux", tz="Europe/Oslo").eval({"v": given})
    assert (got, type(got)) == (seen, type(seen))


@pytest.mark.parametrize("nothing", [None, pd.NA, pd.NaT, np.datetime64("NaT", "s")])
def test_nothing_is_a_missing_field(nothing):
    assert telexpr.compile('isPresent("v")').eval({"v": nothing, "unread": object()}) is False


def test_a_value_that_cannot_be_read_fails_its_message_alone():
    cycle = []
    cycle.append(cycle)
    program = telexpr.compile("r.v", "flux")
    for value, why in [(cycle, "json-depth"), ({1: 2}, "strings"), (datetime.max, "1678")]:
        with pytest.raises(telexpr.EvalError, match=why) as raised:
            program.eval({"v": value})
        assert raised.value.row is None
    assert program.eval({"v": 1}) == 1


def test_each_key_has_its_state():
    program = telexpr.compile("count()")
    assert [program.eval({"id": it}, key="id") for it in (7, "007", 7.0, None)] == [1, 1, 2, 1]


def test_a_pickled_program_goes_on_where_it_was():
    program = telexpr.compile('movingSum("v", window)', vars={"window": 2})
    program.eval({"id": "a", "v": 1.0}, "id")
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(program))))
    assert program.eval({"id": "a", "v": 2.0}, "id") == 3.0
    assert copy.eval({"id": "a", "v": 10.0}, "id") == 11.0
    copy.state = telexpr.State()
    assert copy.eval({"id": "a", "v": 10.0}, "id") == 10.0


def test_state_outlives_an_edit_and_says_what_does_not():
    before, after = telexpr.compile("count() > 5"), telexpr.compile('float(count()) + delta("v")')
    before.eval({})
    after.state = pickle.loads(pickle.dumps(before.state))
    with pytest.warns(telexpr.TelexprWarning, match=r'`delta\("v"\)` starts afresh'):
        assert after.eval({"v": 4.0}) == 2.0


def test_a_damaged_state_is_refused():
    program = telexpr.compile("count()")
    program.eval({})
    program.state = telexpr.State(program.state.checkpoint[:-1])
    with pytest.raises(telexpr.StateError, match="cut short"):
        program.eval({})


def test_an_error_can_cross_processes():
    error = pickle.loads(pickle.dumps(telexpr.EvalError("why", 3)))
    assert (str(error), error.row) == ("row 3: why", 3)
