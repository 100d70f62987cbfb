#!/usr/bin/env python3
"""Measures how `vmpipe run` scales with the number of recordings, and what a rerun with nothing to do costs.

Runs the default pipeline as whole processes, on a batch of small recordings and on a tenth of it. Prints a Markdown table,
and exits with 1 if a limit is missed. Needs Linux or macOS, and a machine that is otherwise idle.
"""
import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from processes import Cost, check, find_tool, measure, simulate

DISTINCT_RECORDINGS = 10


def run(tool: str, folder: Path, expected: str) -> Cost:
    cost = measure([tool, "run"], folder)
    if not cost.output[-1].startswith(expected):
        sys.exit(f"Expected '{expected}', but the run ended with: {cost.output[-1]}")
    return cost


def first_run_and_rerun(tool: str, folder: Path, originals: list[Path], count: int) -> tuple[Cost, Cost]:
    (folder / "data").mkdir(parents=True)
    for index in range(count):
        shutil.copy2(originals[index % len(originals)], folder / "data" / f"cell{index}.h5")
    (folder / "pipeline.yaml").write_text("inputs: [data]\n")
    return run(tool, folder, f"{count} analysed"), run(tool, folder, f"0 analysed, {count} up to date")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", default="vmpipe", help="the vmpipe to measure (default: the one on PATH)")
    parser.add_argument("--recordings", type=int, default=2000, help="in the larger batch (default: 2000)")
    arguments = parser.parse_args()
    tool = find_tool(arguments.tool)
    counts = (arguments.recordings // 10, arguments.recordings)

    with tempfile.TemporaryDirectory(prefix="vmpipe-scaling-") as scratch:
        originals = [simulate(tool, Path(scratch, f"{seed}.h5"), 10, 0.2, "10kHz", seed) for seed in range(DISTINCT_RECORDINGS)]
        runs = [first_run_and_rerun(tool, Path(scratch, str(count)), originals, count) for count in counts]

    print("| recordings | run | wall, s | CPU, s | peak memory, MB |\n| --- | --- | --- | --- | --- |")
    for count, costs in zip(counts, runs):
        for name, cost in zip(("first", "nothing to do"), costs):
            print(f"| {count} | {name} | {cost.wall_s:.2f} | {cost.cpu_s:.2f} | {cost.peak_mb:.0f} |")

    (small, _), (large, rerun) = runs
    return check([
        ("time for ten times the recordings", large.wall_s / small.wall_s, "at most", 12),
        ("memory for ten times the recordings", large.peak_mb / small.peak_mb, "at most", 1.25),
        ("rerun over first run", rerun.wall_s / large.wall_s, "at most", 0.05),
    ])


if __name__ == "__main__":
    sys.exit(main())
