"""Prints, as JSON, what xarray and the IOOS compliance-checker make of a netCDF file."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import xarray as xr


def values(variable: xr.Variable) -> object:
    """Nested lists, with null for a missing value and ISO 8601 for a time."""
    data = variable.to_numpy()
    missing = variable.isnull().to_numpy()
    if np.issubdtype(data.dtype, np.datetime64):
        data = np.datetime_as_string(data + np.timedelta64(500, "us"), unit="ms")
    if data.dtype.kind == "S":
        data = data.astype(str)
    cells = data.astype(object)
    cells[missing] = None
    return cells.tolist()


def cf_findings(path: str) -> list[str]:
    """The checker's errors and warnings."""
    checker = Path(sys.executable).with_name("cchecker.py")
    command = [sys.executable, str(checker), "--test=cf:1.8", "--format=json"]
    ran = subprocess.run(
        [*command, "--output=-", path], capture_output=True, text=True, check=False
    )
    # It exits with 1 for findings, and with 2 if a check could not run.
    if ran.returncode not in (0, 1):
        sys.exit(ran.stderr)
    report = json.loads(ran.stdout)["cf:1.8"]
    checks = report["high_priorities"] + report["medium_priorities"]
    return [f"{check['name']}: {words}" for check in checks for words in check["msgs"]]


def main(path: str) -> None:
    with xr.open_dataset(path) as dataset:
        found = {
            "sizes": dict(dataset.sizes),
            "attributes": {name: str(value) for name, value in dataset.attrs.items()},
            "values": {name: values(each) for name, each in dataset.variables.items()},
            "cf_findings": cf_findings(path),
        }
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
