"""Writes files in the formats of rigs whose software cannot run here, and has an independent reader confirm each.

Run it in this folder with NumPy, Neo, igor and biosig.
"""
import struct
from pathlib import Path
from typing import Any

import biosig
import igor.binarywave
import igor.packed
import neo
import numpy as np

from traces import RATE, STEP, VM, Array

COUNTS = (VM * 16).astype("<i2")


def record(size: int, *fields: tuple[int, str, Any], order: str = "<") -> bytes:
    """Zeros, with each field packed at its offset."""
    data = bytearray(size)
    for offset, code, value in fields:
        struct.pack_into(order + code, data, offset, value.encode() if isinstance(value, str) else value)
    return bytes(data)


def confirm(read: Any, expected: Array) -> None:
    np.testing.assert_allclose(np.ravel(read), expected.ravel(), rtol=1e-6)


def neo_values(reader: Any, name: str) -> Array:
    """The samples of one channel, over all sweeps."""
    segments = reader.read_block(signal_group_mode="split-all").segments
    signals = [signal for segment in segments for signal in segment.analogsignals]
    return np.concatenate([signal.magnitude.ravel() for signal in signals if signal.name == name])


def with_checksum(header: bytes, offset: int, order: str) -> bytes:
    total = sum(struct.unpack(f"{order}{len(header) // 2}H", header))
    return header[:offset] + struct.pack(order + "H", -total % 65536) + header[offset + 2:]


def wave5(name: str, values: Array, unit: str, order: str = "<") -> bytes:
    data = values.astype(order + "f4").tobytes()
    sizes = [(64 + 68 + 4 * axis, "i", size) for axis, size in enumerate(reversed(values.shape))]
    header = record(384, (0, "h", 5), (4, "i", 320 + len(data)), (16, "i", len(unit)), (76, "i", values.size), (80, "h", 2),
                    (92, "32s", name), *sizes, (148, "d", 1 / RATE), (216, "4s", "s"), order=order)
    return with_checksum(header, 2, order) + data + unit.encode()


def wave2(name: str, values: Array, note: str) -> bytes:
    data = values.astype(">f8").tobytes() + bytes(16)
    header = record(126, (0, "h", 2), (2, "i", 110 + len(data)), (6, "i", len(note)), (16, "h", 4), (22, "20s", name),
                    (58, "i", values.size), (64, "d", 1000 / RATE), order=">")
    return with_checksum(header + data[:16], 14, ">") + data[16:] + note.encode()


def igor_files() -> None:
    Path("matrix.ibw").write_bytes(wave5("sweeps", VM, "mV", ">"))
    Path("step_Ch3_7.ibw").write_bytes(wave5("w", VM[0], "mV"))
    Path("step_Ch0_7.ibw").write_bytes(wave5("w", 100 * STEP, "pA"))
    confirm(igor.binarywave.load("matrix.ibw")["wave"]["wData"].T, VM)

    records = [(9, b"cell".ljust(32, b"\0")), (0x8003, wave2("RecordA9", VM[2], ""))]
    for sweep, vm in enumerate(VM):
        records += [(3, wave2(f"RecordA{sweep}", vm, "Type:NMData\rYLabel:Vm (mV);XLabel:msec;")),
                    (3, wave2(f"RecordB{sweep}", 100 * STEP, "YLabel:Im (pA);XLabel:msec;"))]
    records.insert(-1, (0, bytes(4)))
    Path("waves.pxp").write_bytes(b"".join(struct.pack(">Hhi", kind, 1, len(data)) + data for kind, data in records))
    confirm([igor.packed.load("waves.pxp")[1]["root"][b"cell"][b"RecordA%d" % k].wave["wave"]["wData"] for k in range(3)], VM)


def tree(sizes: list[int], root: Any) -> bytes:
    """A node is its fields and its children."""
    def node(level: int, fields: list[Any], children: list[Any]) -> bytes:
        below = b"".join(node(level + 1, *child) for child in children)
        return record(sizes[level], *fields) + struct.pack("<i", len(children)) + below

    return b"eerT" + struct.pack(f"<{len(sizes) + 1}i", len(sizes), *sizes) + node(0, *root)


def heka(name: str, series: list[tuple[str, int]]) -> None:
    """Each series has a label and a recording mode. Steps of 10, 20 and 30 pA ride on -5 pA, beside two digital pulses."""
    def segment(samples: int, level: float, increment: float = 0, source: int = 0) -> Any:
        return [(5, "B", 1), (8, "d", level), (16, "i", source), (20, "d", 1), (28, "d", increment), (36, "d", samples / RATE),
                (48, "d", 1)], []

    def trace(index: int, mode: int) -> Any:
        return [(4, "32s", "Vmon"), (36, "i", 1), (40, "i", 256 + 400 * index), (44, "i", 200), (64, "H", 17), (68, "B", mode),
                (72, "d", 1e-3 / 16), (96, "8s", "V"), (104, "d", 1 / RATE), (120, "8s", "s"), (128, "d", 1), (216, "i", 1),
                (220, "B", 1), (408, "d", -5e-12)], []

    data = COUNTS.tobytes() * len(series)
    pulses = tree([640, 144, 1408, 288, 424], ([], [([], [
        ([(4, "32s", label)], [([(40, "i", 1), (44, "i", sweep + 1)], [trace(3 * place + sweep, mode)]) for sweep in range(3)])
        for place, (label, mode) in enumerate(series)])]))
    command = [(30, "B", 1), (40, "8s", "A"), (76, "H", 3)], [segment(50, 9, source=1), segment(100, 0.01, 0.01), segment(50, 0)]
    line = [(30, "B", 3), (40, "8s", "V"), (84, "h", 2)], [segment(n, k % 2) for k, n in enumerate([40, 2, 78, 2, 78])]
    stimuli = tree([584, 280, 400, 80], ([], [([], [command, line])]))
    items: list[tuple[int, str, Any]] = []
    start = 256
    for place, (extension, part) in enumerate([(".dat", data), (".pul", pulses), (".pgf", stimuli)]):
        items += [(64 + 16 * place, "i", start), (68 + 16 * place, "i", len(part)), (72 + 16 * place, "8s", extension)]
        start += len(part)
    header = record(256, (0, "8s", "DAT2"), (8, "32s", "v2x73.5, 21-May-2015"), (48, "i", 3), (52, "B", 1), *items)
    Path(name).write_bytes(header + data + pulses + stimuli)
    confirm(biosig.data(name)[:600, 0], VM / 1000)


def axograph() -> None:
    def title(text: str) -> bytes:
        return struct.pack(">i", 2 * len(text)) + text.encode("utf-16-be")

    data = b"axgx" + struct.pack(">4i", 6, 7, 200, 9) + title("Time (s)") + struct.pack(">2d", 1 / RATE, 1 / RATE)
    for sweep, counts in enumerate(COUNTS):
        data += struct.pack(">2i", 200, 10) + title("" if sweep else "Membrane Voltage-1 (V)")
        data += struct.pack(">2d", 1e-3 / 16, -0.01) + (counts + 160).astype(">i2").tobytes()
        data += struct.pack(">2i", 200, 10) + title("" if sweep else "Current-1 (A)")
        data += struct.pack(">2d", 1e-12, 0) + (100 * STEP).astype(">i2").tobytes()
    Path("episodes.axgx").write_bytes(data)
    reader = neo.rawio.AxographRawIO("episodes.axgx", force_single_segment=True)
    reader.parse_header()
    confirm(reader.rescale_signal_raw_to_float(reader.get_analogsignal_chunk(), "float64")[:, ::2].T, VM / 1000)


def spike2() -> None:
    """A waveform of three stretches, each in two blocks, and an event channel. A tick is 5 us."""
    def chain(start: int, blocks: list[tuple[int, int, int, bytes]]) -> bytes:
        data = b""
        for place, (first, last, items, body) in enumerate(blocks):
            following = start + len(data) + 20 + len(body) if place + 1 < len(blocks) else -1
            data += struct.pack("<4i2h", -1, following, first, last, 1, items) + body
        return data

    starts = [(200_000 * sweep + 1000 * half, COUNTS[sweep, 100 * half:100 * half + 100])
              for sweep in range(3) for half in (0, 1)]
    waveform = chain(1024, [(tick, tick + 990, 100, (counts + 160).tobytes()) for tick, counts in starts])
    events = chain(1024 + len(waveform), [(400, 401_200, 3, struct.pack("<3i", 400, 200_400, 401_200))])
    header = record(512, (0, "h", 6), (2, "10s", "(C) CED 87"), (20, "h", 5), (22, "h", 1), (30, "h", 2), (44, "d", 1e-6))
    channels = record(512, (6, "i", 1024), (14, "h", 6), (102, "i", 10), (108, "10p", "Cell"), (122, "B", 1), (124, "f", 409.6),
                      (128, "f", -10), (132, "6p", "mV"),
                      (146, "i", 1024 + len(waveform)), (154, "h", 1), (248, "10p", "Shock"), (262, "B", 3))
    Path("pauses.smr").write_bytes(header + channels + waveform + events)
    confirm(neo_values(neo.io.Spike2IO("pauses.smr"), "Cell"), VM)


def strathclyde() -> None:
    def header(size: int, **values: Any) -> bytes:
        values.update(YO0=0, YU0="pA", YN0="Im", YO1=1, YU1="mV", YN1="Vm", NBH=size, NC=2, AD=10, DT="5,0E-005")
        return "".join(f"{key}={value}\r\n" for key, value in values.items()).encode().ljust(size, b"\0")

    def interleaved(counts: Any) -> bytes:
        return np.column_stack([100 * STEP, counts]).astype("<i2").tobytes()

    data = header(1024, VER=9, ADCMAX=2000, NBA=2, NBD=2, NP=200, NR=4, YG0="0,005", YG1="0,08")
    for status, counts in zip(["ACCEPTED", "REJECTED", "ACCEPTED", "ACCEPTED"], COUNTS[[0, 0, 1, 2]]):
        data += record(1024, (0, "8s", status), (8, "4s", "TEST"), (20, "f", 1 / RATE), (24, "f", 10), (28, "f", 10))
        data += interleaved(counts).ljust(1024, b"\0")
    Path("records.wcp").write_bytes(data)
    confirm(neo_values(neo.io.WinWcpIO("records.wcp"), "Vm").reshape(4, 256)[[0, 2, 3], :200], VM)

    gains = dict(YCF0=10 / 2048, YAG0=1, YZ0=0, YCF1=40 / 2048, YAG1=4, YZ1=100)
    Path("continuous.edr").write_bytes(header(2048, VER=6.1, ADCMAX=2047, NP=400, **gains) + interleaved(COUNTS[0] + 100))
    confirm(neo_values(neo.io.WinEdrIO("continuous.edr"), "Vm"), VM[0])


igor_files()
heka("series.dat", [("steps", 4)])
heka("day.dat", [("seal", 3), ("steps", 4), ("rest", 4), ("steps", 4)])
axograph()
spike2()
strathclyde()
