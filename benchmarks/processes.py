"""Runs whole processes for the benchmarks, and prints their results against limits."""
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Literal, NamedTuple, Sequence

ROOT = Path(__file__).resolve().parent.parent
MODEL = ROOT / "sample-data" / "models" / "sinusoid.yaml"

Command = Sequence[object]
Ratio = tuple[str, float, Literal["at most", "at least"], float]


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: list[str]


def find_tool(name: str) -> str:
    return os.path.abspath(shutil.which(name) or sys.exit(f"There is no program {name}."))


def measure(command: Command, folder: Path | None = None) -> Cost:
    """The cost of a command that must succeed."""
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - started
        log.seek(0)
        output = log.read().splitlines()
    if status != 0:
        sys.exit("\n".join([f"{command[0]} failed:", *output[-5:]]))
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, peak_mb, output)


def simulate(tool: str, path: Path, trials: int, seconds: float, sample_rate: str = "20kHz", seed: int = 0,
             model: Path = MODEL) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    options = f"--duration {seconds}s --sample-rate {sample_rate} --trials {trials} --noise 0.2mV --stationary --seed {seed}"
    measure([tool, "simulate", model, *options.split(), "--output", path])
    return path


def check(ratios: Sequence[Ratio]) -> int:
    """Prints each value beside its limit, and returns the exit status."""
    missed = [value > limit if sense == "at most" else value < limit for _, value, sense, limit in ratios]
    print("\n| measure | value | limit |\n| --- | --- | --- |")
    for (name, value, sense, limit), miss in zip(ratios, missed):
        print(f"| {name} | {value:.3g} | {sense} {limit}{', BEYOND IT' if miss else ''} |")
    return int(any(missed))
