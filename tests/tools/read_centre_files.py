"""Prints, as JSON, some variables of each netCDF file in a folder, as xarray reads them."""

import json
import sys
from pathlib import Path

import xarray as xr


def flat(variable: xr.DataArray) -> list[object]:
    """With null for a missing value."""
    cells = variable.to_numpy().ravel().tolist()
    gaps = variable.isnull().to_numpy().ravel()
    texts = [
        cell.decode().strip() if isinstance(cell, bytes) else cell for cell in cells
    ]
    return [None if gap else cell for cell, gap in zip(texts, gaps, strict=True)]


def read(path: Path, names: list[str]) -> dict[str, object]:
    with xr.open_dataset(path, decode_times=False) as dataset:
        return {name: flat(dataset[name]) for name in names}


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).iterdir())
    json.dump({path.name: read(path, sys.argv[2:]) for path in paths}, sys.stdout)
