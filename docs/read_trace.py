"""Reads a facil trace, following trace-format.md. Usage: python3 read_trace.py TRACE

It lists the events of a full run, and the changed sites at each stored time of a thinned one. A replica with
a start of its own has rows for that first: its excitations, and each barrier that is not 1, in place of psi.
"""

import io
import math
import struct
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

SETTINGS = [b"Boun", b"Strt", b"Enrg", b"Diso", b"Pins", b"Barr", b"Chan", b"Ctim", b"Cstp", b"Rmax"]
SETTINGS += [b"Rnge", b"Scrn", b"Slow"]
KNOWN_FIELDS = {*SETTINGS, b"Grid", b"Join", b"Keep"}

# The replica, the event's number or the count of events so far, the site, the kind, psi and the time.
Row = tuple[int, int, int, str, float, float]


@dataclass
class Run:
    """One state point and seed, with each replica's sum of waits."""

    start: bytes
    fields: dict[bytes, bytes] = field(default_factory=dict)
    clocks: dict[int, float] = field(default_factory=dict)

    @property
    def beta_j(self) -> float:
        return float(struct.unpack_from("<d", self.start, 32)[0])


def blocks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Each block's frame and payload, both checked."""
    while frame := file.read(32):
        if len(frame) < 32 or zlib.crc32(frame[:28]) != int.from_bytes(frame[28:], "little"):
            raise ValueError("a frame is damaged or cut short")
        length = frame[1:4] if frame[:1] in b"EPZ" else frame[8:16]
        payload = file.read(72 if frame[0] == 0x89 else int.from_bytes(length, "little"))
        if frame[:1] != b"s" and zlib.crc32(payload) != int.from_bytes(frame[24:28], "little"):
            raise ValueError("a payload is damaged or cut short")
        yield frame, payload


def fields(payload: bytes) -> dict[bytes, bytes]:
    """The values of a block of fields, by name."""
    found = {}
    stream = io.BytesIO(payload)
    while name := stream.read(4):
        if not name[:1].islower() and name not in KNOWN_FIELDS:
            raise ValueError(f"the field {name!r} has to be understood")
        found[name] = stream.read(int.from_bytes(stream.read(4), "little"))
    return found


def number(stream: BinaryIO) -> int:
    """A number of seven bits a byte."""
    (byte,) = stream.read(1)
    return byte if byte < 0x80 else byte - 0x80 + (number(stream) << 7)


def block_of_events(run: Run, frame: bytes, payload: bytes) -> Iterator[Row]:
    replica, first = struct.unpack_from("<IQ", frame, 4)
    unit = math.exp(run.beta_j)
    for count, (word,) in enumerate(struct.iter_unpack("<Q", payload), first):
        (wait,) = struct.unpack("<f", struct.pack("<I", word >> 40 << 7))
        run.clocks[replica] = run.clocks.get(replica, 0.0) + wait
        kind = "create" if word >> 24 & 1 else "delete"
        psi = (word >> 25 & 0x7FFF) * math.pi / 0x8000
        yield replica, count, word & 0xFFFFFF, kind, psi, run.clocks[replica] * unit


def site_list(stream: BinaryIO) -> Iterator[tuple[int, str, float]]:
    """Each site, whether it is occupied or empty, and its psi."""
    site = -1
    for _ in range(number(stream)):
        skipped, occupied = divmod(number(stream), 2)
        site += skipped + 1
        psi = int.from_bytes(stream.read(2), "little") * math.pi / 0x8000 if occupied else math.nan
        yield site, "occupied" if occupied else "empty", psi


def block_of_start(frame: bytes, payload: bytes) -> Iterator[Row]:
    (replica,) = struct.unpack_from("<I", frame, 4)
    stream = io.BytesIO(payload)
    for site, kind, psi in site_list(stream):
        yield replica, 0, site, kind, psi, 0.0
    site = -1
    for _ in range(number(stream)):
        site += number(stream) + 1
        (barrier,) = struct.unpack("<d", stream.read(8))
        yield replica, 0, site, "barrier", barrier, 0.0


def block_of_changes(frame: bytes, payload: bytes) -> Iterator[Row]:
    (replica,) = struct.unpack_from("<I", frame, 4)
    stream = io.BytesIO(payload)
    (time,) = struct.unpack("<d", stream.read(8))
    count = number(stream) + number(stream)
    for site, kind, psi in site_list(stream):
        yield replica, count, site, kind, psi, time


def rows(file: BinaryIO) -> Iterator[tuple[Run, Row]]:
    """Each event or changed site with its run, in file order. The kind of a changed site is occupied or empty."""
    known: dict[tuple[bytes, ...], Run] = {}
    sweep: list[Run] = []
    start = b""
    current = 0
    for frame, payload in blocks(file):
        kind = frame[:1]
        (argument,) = struct.unpack_from("<I", frame, 8 if kind == b"\x89" else 4)
        if kind == b"\x89" and argument > 2:
            raise ValueError("the format version is above 2")
        if kind == b"\x89":
            start = payload
        if kind == b"F" or (kind == b"\x89" and argument == 1):
            found = fields(payload) if kind == b"F" else {}
            # A continuation differs at most in its last replica and in byte 23.
            key = (start[:12], start[16:23], start[24:], *(found.get(name, b"") for name in SETTINGS))
            run = known.setdefault(key, Run(start))
            run.fields = found
            sweep = [*sweep, run] if b"Join" in found else [run]
            current = len(sweep) - 1
        elif kind == b"R":
            current = argument
        elif kind == b"E":
            yield from ((sweep[current], row) for row in block_of_events(sweep[current], frame, payload))
        elif kind == b"C":
            yield from ((sweep[current], row) for row in block_of_changes(frame, payload))
        elif kind == b"I":
            yield from ((sweep[current], row) for row in block_of_start(frame, payload))
        elif kind == b"Z":
            sweep = []
        elif kind.isupper() and kind != b"P":
            raise ValueError(f"a block of kind {kind!r} has to be understood")
    if sweep or not known:
        raise ValueError("the trace is cut short")


def events(file: BinaryIO) -> Iterator[Row]:
    """The rows of a trace of one run."""
    return (row for _, row in rows(file))


if __name__ == "__main__":
    print("replica,event,site,kind,psi,t,beta_j")
    with open(sys.argv[1], "rb") as trace:
        for its_run, its_row in rows(trace):
            print(*its_row, its_run.beta_j, sep=",")
