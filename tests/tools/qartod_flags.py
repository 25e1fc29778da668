"""Prints ioos_qc's flags of temperature series, with the Glider DAC's thresholds."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from ioos_qc import qartod  # type: ignore[import-untyped]


def flags(case: dict[str, Any]) -> list[str]:
    """Each test's flags and the primary ones, as a digit a value."""
    values = np.array(case["values"], dtype=float)
    seconds = np.array(case["seconds"])
    times = seconds.astype("datetime64[s]")
    deviation = np.nanstd(values)
    usual = np.abs(values - np.nanmean(values)) <= deviation
    rate = np.abs(np.diff(values[usual]) / np.diff(seconds[usual])).max()
    tests = [
        qartod.gross_range_test(values, fail_span=(-2, 40), suspect_span=(0, 35)),
        qartod.spike_test(values, deviation, 2 * deviation),
        qartod.rate_of_change_test(values, times, rate),
        qartod.flat_line_test(values, times, 3000, 5000, 0.001),
    ]
    tests.append(qartod.qartod_compare(tests))
    return ["".join(str(flag) for flag in test) for test in tests]


if __name__ == "__main__":
    cases = json.loads(Path(sys.argv[1]).read_text())
    json.dump([flags(case) for case in cases], sys.stdout)
