"""The script that one would write for one device: a Cryologger's payloads to lines.

usage: cryologger.py PAYLOADS LINES
PAYLOADS has one in hex on each line. It prints the seconds of each of five passes,
which leave out reading and writing the files.
"""

import struct
import sys
import time
from pathlib import Path

SAMPLE = struct.Struct("<IhhhhHiiHHHHH")


def lines(payloads: list[bytes]) -> str:
    out = []
    for payload in payloads:
        for sample in SAMPLE.iter_unpack(payload):
            unix, temperature, pressure, pitch, roll, heading, north, east = sample[:8]
            satellites, hdop, battery, duration, counter = sample[8:]
            stamp = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(unix))
            out.append(
                f"REC samples {stamp} temperature={temperature / 100}"
                f" pressure={pressure / 100} pitch={pitch / 100} roll={roll / 100}"
                f" heading={heading / 10} latitude={north / 1e6} longitude={east / 1e6}"
                f" satellites={satellites} hdop={hdop / 100} battery={battery / 1000}"
                f" transmit_duration={duration} counter={counter}\r\n"
            )
    return "".join(out)


def main(source: Path, target: Path) -> None:
    payloads = [bytes.fromhex(line) for line in source.read_text().split()]
    for _ in range(5):
        began = time.perf_counter()
        text = lines(payloads)
        print(time.perf_counter() - began)
    target.write_bytes(text.encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
