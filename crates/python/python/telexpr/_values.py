"""Times, durations and third-party scalars, on their way to and from the native module."""

import numbers
from collections.abc import Mapping
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import Any

import pyarrow as pa

_EPOCH = datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=timezone.utc)
_MICROSECOND = timedelta(microseconds=1)
_NUMPY_TICKS = {"datetime64": "local", "timedelta64": "duration"}


def simplify(value: Any) -> tuple[str, object]:
    """Gives `time`, `local` or `duration` with nanoseconds, or `uint` or `plain` with a value."""
    kind = type(value).__name__
    if kind in ("NAType", "NaTType"):
        return "plain", None
    if kind in _NUMPY_TICKS:
        nanos = value.astype(f"{kind}[ns]").item()
        return ("plain" if nanos is None else _NUMPY_TICKS[kind]), nanos
    match value:
        case datetime() if value.utcoffset() is not None:
            return "time", _nanos(value - _UTC_EPOCH)
        case datetime():
            return "local", _nanos(value - _EPOCH)
        case date():
            return "local", _nanos(value - _EPOCH.date())
        case timedelta():
            return "duration", _nanos(value)
        case numbers.Integral():
            return ("uint" if kind.startswith("uint") else "plain"), int(value)
        case numbers.Real() | Decimal():
            return "plain", float(value)
        case Mapping():
            return "plain", dict(value)
        case tuple():
            return "plain", list(value)
        case bytearray():
            return "plain", bytes(value)
        case pa.Scalar():
            return "plain", value.as_py()
        case _ if hasattr(value, "tolist"):
            return "plain", value.tolist()
    raise TypeError(f"cannot read a value of type {kind}")


def _nanos(length: timedelta) -> int:
    # pandas keeps what is finer than a microsecond in an attribute of its own.
    return length // _MICROSECOND * 1000 + getattr(length, "nanoseconds", 0)


def time(nanos: int) -> datetime:
    return _UTC_EPOCH + nanos // 1000 * _MICROSECOND


def duration(months: int, nanos: int) -> object:
    if months:
        return pa.MonthDayNano([months, 0, nanos])
    length = abs(nanos) // 1000 * _MICROSECOND
    return -length if nanos < 0 else length
