"""Expressions and alert rules over telemetry, on dicts and on Arrow tables.

>>> program = compile('delta("load") > 10.0')
>>> [program.eval({"load": load}) for load in (3.0, 50.0, 52.0)]
[False, True, False]

`telexpr.spark` runs the same programs and rules on Spark.
"""

from ._errors import CompileError, Error, EvalError, StateError, TelexprWarning
from ._native import VERSION
from ._program import Program, compile
from ._rules import Rules, load, run
from ._state import State

__all__ = [
    "CompileError",
    "Error",
    "EvalError",
    "Program",
    "Rules",
    "State",
    "StateError",
    "TelexprWarning",
    "compile",
    "load",
    "run",
]
__version__ = VERSION

# Tracebacks and pickles name them as users import them, so a pickle outlives any move inside.
for _name in __all__:
    globals()[_name].__module__ = __name__
