"""Prints, as JSON, what ecCodes reads in each BUFR file of a folder."""

import json
import re
import sys
from pathlib import Path

import eccodes  # type: ignore[import-untyped]


def read(path: Path) -> dict[str, object]:
    """Each key's values in the message's order, with null for a missing one."""
    message = eccodes.codes_new_from_message(path.read_bytes())
    eccodes.codes_set(message, "unpack", 1)
    keys = eccodes.codes_bufr_keys_iterator_new(message)
    names = set()
    while eccodes.codes_bufr_keys_iterator_next(keys):
        key = eccodes.codes_bufr_keys_iterator_get_name(keys)
        names.add(re.sub(r"^#\d+#", "", key))
    missing = (eccodes.CODES_MISSING_DOUBLE, eccodes.CODES_MISSING_LONG, "")
    found: dict[str, object] = {"file": path.name}
    for name in names:
        values = eccodes.codes_get_array(message, name)
        listed = values if isinstance(values, list) else values.tolist()
        found[name] = [None if value in missing else value for value in listed]
    # ecCodes ignores bits that are left over. Packing again shows how many it read.
    sent = eccodes.codes_get(message, "section4Length")
    eccodes.codes_set(message, "pack", 1)
    found["spare_bytes"] = sent - eccodes.codes_get(message, "section4Length")
    return found


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).iterdir())
    json.dump([read(path) for path in paths], sys.stdout)
