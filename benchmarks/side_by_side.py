#!/usr/bin/env python3
"""Measures vmpipe beside a NumPy script, Stimfit and Brian2, and how its time and memory grow with a recording.

Prints Markdown tables, and exits with 1 if a figure is beyond its limit. Needs Linux or macOS, 5 GB of scratch space, a machine
that is otherwise idle, and Debian's python3-h5py python3-scipy python3-stfio python3-neuron python3-brian cython3 g++.
"""
import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Callable

from processes import ROOT, Command, Cost, Ratio, check, find_tool, measure, simulate

PEERS = ROOT / "benchmarks" / "peers"
CELL = "model: {membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}}\n"
PEERS_JOB = "stages: [cumulants, invert, smooth, deconvolve]\noutput: {report: false}\n"
READ = "import h5py, sys\nfor path in sys.argv[1:]: h5py.File(path)['vm'][...]"
SAMPLE_RATE_HZ = 20_000

Job = Callable[[int], Command]  # the command for each repeat, since a rerun would find nothing to do


def pipeline(tool: str, folder: Path, name: str, inputs: str | Path, settings: str = "") -> Job:
    (folder / f"{name}.yaml").write_text(f"inputs: [{json.dumps(str(inputs))}]\n{CELL}{settings}")
    return lambda repeat: [tool, "run", folder / f"{name}.yaml", "--output", folder / f"{name}-{repeat}"]


def in_turns(jobs: dict[str, Job], repeats: int) -> list[Cost]:
    """The median cost of each. They take turns, so that a change in the machine's speed touches all alike."""
    rounds = [{name: measure(job(repeat)) for name, job in jobs.items()} for repeat in range(repeats)]
    costs = {name: median_of([run[name] for run in rounds]) for name in jobs}
    print("\n| job | wall, s | CPU, s | peak memory, MB |\n| --- | --- | --- | --- |")
    for name, cost in costs.items():
        print(f"| {name} | {cost.wall_s:.2f} | {cost.cpu_s:.2f} | {cost.peak_mb:.0f} |", flush=True)
    return list(costs.values())


def median_of(costs: list[Cost]) -> Cost:
    wall_s, cpu_s, peak_mb = (statistics.median(column) for column in zip(*(cost[:3] for cost in costs)))
    return Cost(wall_s, cpu_s, peak_mb, [])


def against_numpy(tool: str, folder: Path, repeats: int) -> list[Ratio]:
    files = [simulate(tool, folder / "data" / f"cell{seed}.h5", 50, 5, seed=seed) for seed in range(40)]
    _, peer, same, whole = in_turns({
        "reading the files with h5py, one process": lambda _: [sys.executable, "-c", READ, *files],
        "NumPy script": lambda repeat: [sys.executable, PEERS / "scipy_baseline.py", folder / f"peer-{repeat}", *files],
        "vmpipe, the script's job": pipeline(tool, folder, "same", "data/*.h5", PEERS_JOB),
        "vmpipe, whole pipeline": pipeline(tool, folder, "whole", "data/*.h5"),
    }, repeats)
    return [("speed over the script's, on its job", peer.wall_s / same.wall_s, "at least", 6),
            ("time of the whole pipeline over the script's", whole.wall_s / peer.wall_s, "at most", 1)]


def against_stimfit(tool: str, folder: Path, repeats: int) -> list[Ratio]:
    timing = [sys.executable, ROOT / "benchmarks" / "cells" / "time_stimfit.py", folder, 40]
    peer_s, ours = [], []
    for repeat in range(repeats):
        peer_s.append(float(measure(timing).output[-1]))
        ours.append(measure([tool, "run", folder / "pipeline.yaml", "--output", folder / f"results-{repeat}"]))
    cost, peer = median_of(ours), statistics.median(peer_s)
    print(f"\n| job | wall, s | CPU, s |\n| --- | --- | --- |\n| Stimfit's criterion, one core | | {peer:.2f} |")
    print(f"| vmpipe, file to report | {cost.wall_s:.2f} | {cost.cpu_s:.2f} |", flush=True)
    return [("time from file to report over that of Stimfit's criterion", cost.wall_s / peer, "at most", 8)]


def against_brian(_tool: str, _folder: Path, _repeats: int) -> list[Ratio]:
    def brian(*options: object) -> float:
        return float(json.loads(measure([sys.executable, PEERS / "brian2_trials.py", *options]).output[-1])["seconds"])

    kernels = ["dotnet", "run", "-c", "Release", "--project", ROOT / "benchmarks" / "Kernels", "--", "peers"]
    ours = json.loads(measure(kernels).output[-1])
    many, recorded = brian("--trials", 100_000), brian("--trials", 1000, "--steps", 10_000, "--record")
    print("\n| job | vmpipe, ms | Brian2, ms |\n| --- | --- | --- |")
    print(f"| four cumulants at 1,000 times (Brian2: 100,000 trials) | {ours['exact_s'] * 1e3:.2f} | {many * 1e3:.0f} |")
    print(f"| 1,000 traces of 10,000 steps | {ours['simulate_s'] * 1e3:.0f} | {recorded * 1e3:.0f} |")
    print(f"| mean and variance at 1,000 times by quadrature | {ours['quadrature_s'] * 1e3:.0f} | |")
    return [("speed of exact cumulants over Brian2's", many / ours["exact_s"], "at least", 100),
            ("speed of exact cumulants over quadrature's", ours["quadrature_s"] / ours["exact_s"], "at least", 1000),
            ("speed of simulation over Brian2's", recorded / ours["simulate_s"], "at least", 3)]


def scaling(tool: str, folder: Path, _repeats: int) -> list[Ratio]:
    jobs: dict[str, Job] = {}
    allowed_mb = []

    def add(name: str, trials: int, seconds: int, path: Path) -> None:
        jobs[f"{name}, {trials} x {seconds} s"] = pipeline(tool, folder, path.stem, path)
        allowed_mb.append(3 * trials * seconds * SAMPLE_RATE_HZ * 4 / 1e6 + 200)

    for trials, seconds in [(50, 5), (50, 50), (500, 5), (1, 360), (1, 3600)]:
        add("dense", trials, seconds, simulate(tool, folder / f"dense{len(jobs)}.h5", trials, seconds))
    for rate_hz, seconds in [(2, 360), (20, 360), (2, 3600)]:
        path = simulate(tool, folder / f"events{len(jobs)}.h5", 1, seconds, model=sparse_model(folder, rate_hz))
        add(f"events at {rate_hz} Hz", 1, seconds, path)
    for stimuli in (10, 100):
        path = folder / f"train{stimuli}.h5"
        measure([sys.executable, PEERS.parent / "make_train.py", path, stimuli])
        add(f"{stimuli} stimuli", 30, 6, path)

    costs = in_turns(jobs, 1)
    pairs = {"the samples of 50 trials": (0, 1), "the trials": (0, 2), "the duration of dense input": (3, 4),
             "the events": (5, 6), "the duration of sparse input": (5, 7), "the stimuli": (8, 9)}
    ratios: list[Ratio] = [(f"time for ten times {what}", costs[large].wall_s / costs[small].wall_s, "at most", 12)
                           for what, (small, large) in pairs.items()]
    shares = [cost.peak_mb / allowed for cost, allowed in zip(costs, allowed_mb)]
    return [*ratios, ("peak memory of an hour over 3 x size + 200 MB", max(shares[4], shares[7]), "at most", 1),
            ("the same of any recording", max(shares), "at most", 1)]


def sparse_model(folder: Path, rate_hz: float) -> Path:
    path = folder / f"sparse{rate_hz}.yaml"
    path.write_text("model:\n  membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}\n"
                    "  synapses: [{reversal_potential: 0 mV, kernel: {shape: biexponential, rise: 0.5 ms, decay: 3 ms}, "
                    f"quantal_conductance: 0.8 nS, amplitude_cv: 0.5, rate: {rate_hz} Hz}}]\n")
    return path


def main() -> int:
    parts = {"numpy": against_numpy, "stimfit": against_stimfit, "brian": against_brian, "scaling": scaling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", default="vmpipe", help="the vmpipe to measure (default: the one on PATH)")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=parts, action="append")
    arguments = parser.parse_args()
    tool = find_tool(arguments.tool)
    ratios: list[Ratio] = []
    for name in arguments.only or parts:
        with tempfile.TemporaryDirectory(prefix="vmpipe-benchmark-") as scratch:
            ratios += parts[name](tool, Path(scratch), arguments.repeats)
    return check(ratios)


if __name__ == "__main__":
    sys.exit(main())
