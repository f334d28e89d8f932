"""Reads a facil trace, following trace-format.md. Usage: python3 read_trace.py TRACE"""

import math
import struct
import sys
import zlib
from collections.abc import Iterator
from typing import BinaryIO


def blocks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Each block's frame and payload, both checked."""
    while frame := file.read(32):
        if len(frame) < 32 or zlib.crc32(frame[:28]) != int.from_bytes(frame[28:], "little"):
            raise ValueError("a frame is damaged or cut short")
        is_start = frame[:8] == b"\x89FACIL\r\n"
        payload = file.read(72 if is_start else int.from_bytes(frame[1:4], "little"))
        if zlib.crc32(payload) != int.from_bytes(frame[24:28], "little"):
            raise ValueError("a payload is damaged or cut short")
        yield frame, payload


def events(file: BinaryIO) -> Iterator[tuple[int, int, int, str, float, float]]:
    """The replica, number, site, kind, psi and time of each event of one run, in file order."""
    unit, whole = 1.0, False
    clocks: dict[int, float] = {}
    for frame, payload in blocks(file):
        whole = frame[0] == ord("Z")
        if frame[0] == 0x89:
            if frame[8:12] != b"\x01\0\0\0":
                raise ValueError("the format version is not 1")
            unit = math.exp(struct.unpack_from("<d", payload, 32)[0])
        elif frame[0] == ord("E"):
            replica, first = struct.unpack_from("<IQ", frame, 4)
            for number, (word,) in enumerate(struct.iter_unpack("<Q", payload), first):
                (wait,) = struct.unpack("<f", struct.pack("<I", word >> 40 << 7))
                clocks[replica] = clocks.get(replica, 0.0) + wait
                kind = "create" if word >> 24 & 1 else "delete"
                psi = (word >> 25 & 0x7FFF) * math.pi / 0x8000
                yield replica, number, word & 0xFFFFFF, kind, psi, clocks[replica] * unit
    if not whole:
        raise ValueError("the trace is cut short")


if __name__ == "__main__":
    print("replica,event,site,kind,psi,t")
    with open(sys.argv[1], "rb") as trace:
        for event in events(trace):
            print(*event, sep=",")
