"""Runs vmpipe on the recordings and reads its results. It is told only where each cell's steps are, and the stimulus times."""
import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from cell import Array


class Result:
    """One recording's truth and results. A number that vmpipe does not give is NaN, and a table raises OSError."""

    def __init__(self, recording: Path) -> None:
        self.recording = recording
        self.scenario = recording.stem.split("-")[0]
        self.truth = read_truth(recording)
        (summary,) = recording.parent.glob(f"results/{recording.stem}-*/summary.json")
        self.summary: dict[str, Any] = json.loads(summary.read_text(encoding="utf-8"))
        self._folder = summary.parent

    @property
    def verdict(self) -> str | None:
        verdict: str | None = (self.summary.get("comparison") or {}).get("verdict")
        return verdict

    def parameter(self, key: str, part: str = "value") -> float:
        value = (self.summary.get("parameters") or {}).get(key, {}).get(part)
        return np.nan if value is None else float(value)

    def column(self, table: str, name: str) -> list[str]:
        with open(self._folder / f"{table}.csv", encoding="utf-8") as file:
            return [row[name] for row in csv.DictReader(file)]

    def numbers(self, table: str, name: str) -> Array:
        return np.array([float(text or "nan") for text in self.column(table, name)])


Results = dict[str, list[Result]]   # by scenario


def analyse(tool: str, folder: Path, scenarios: Sequence[str], seeds: Sequence[int]) -> Results:
    """Ends the benchmark if vmpipe fails on a recording, since none of them is faulty."""
    pipeline = write_pipeline(folder, scenarios, seeds, {"directory": "results", "csv": True, "report": False})
    done = subprocess.run([tool, "run", str(pipeline)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"vmpipe exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return read_results(folder, scenarios, seeds)


def write_pipeline(folder: Path, scenarios: Sequence[str], seeds: Sequence[int], output: dict[str, Any]) -> Path:
    recordings = [folder.resolve() / f"{scenario}-{seed}.h5" for scenario in scenarios for seed in seeds]
    # JSON is also YAML. vmpipe skips what it has already analysed with the same build and settings.
    settings = {"version": 1, "inputs": [_input(path) for path in recordings], "output": output}
    (folder / "pipeline.yaml").write_text(json.dumps(settings, indent=1))
    return folder / "pipeline.yaml"


def read_results(folder: Path, scenarios: Sequence[str], seeds: Sequence[int]) -> Results:
    return {scenario: [Result(folder / f"{scenario}-{seed}.h5") for seed in seeds] for scenario in scenarios}


def _input(recording: Path) -> dict[str, Any]:
    steps = recording.with_stem("steps-" + recording.stem.split("-")[1])
    entry: dict[str, Any] = {"path": str(recording), "model": {"membrane": {"measure_from": str(steps)}}}
    if stimuli := read_truth(recording).get("stimuli_ms"):
        entry["stimuli"] = [f"{time} ms" for time in stimuli]
    return entry


def read_truth(recording: Path) -> dict[str, Any]:
    truth: dict[str, Any] = json.loads(recording.with_suffix(".truth.json").read_text())
    return truth
