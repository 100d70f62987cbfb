"""Writes each recording as SCENARIO-SEED.h5, beside SCENARIO-SEED.truth.json."""
import json
from multiprocessing import Pool
from pathlib import Path
from typing import Sequence

import h5py
import numpy as np

from cell import STEP_MS, Cell
from scenarios import SCENARIOS
from variants import Variant


def make_missing(folder: Path, variant: Variant, seeds: Sequence[int], scenarios: Sequence[str]) -> None:
    """Every cell also gets its steps, from which its membrane is measured."""
    folder.mkdir(parents=True, exist_ok=True)
    with Pool(maxtasksperchild=1) as pool:
        pool.starmap(_make_cell, [(folder, variant, seed, {"steps", *scenarios}) for seed in seeds], chunksize=1)


def _make_cell(folder: Path, variant: Variant, seed: int, wanted: set[str]) -> None:
    cell = Cell(seed, variant)
    for position, scenario in enumerate(SCENARIOS, start=1):
        path = folder / f"{scenario.__name__}-{seed}.h5"
        truth_path = path.with_suffix(".truth.json")
        if scenario.__name__ not in wanted or (path.exists() and truth_path.exists()):
            continue
        vm, truth, current = scenario(cell, np.random.default_rng([seed, position]))
        with h5py.File(path, "w") as file:
            file["vm"] = vm.astype("f4")
            file["vm"].attrs.update(unit="mV", sample_rate=1000 / STEP_MS)
            file["current"] = np.zeros(len(vm)) if current is None else current
            file["current"].attrs["unit"] = "pA"
        truth.update(rest_mV=cell.rest_mv, time_constant_ms=cell.tau_ms, bridge_error_MOhm=cell.bridge_error_mohm,
                     kinetics_ms=cell.kinetics_ms)
        truth_path.write_text(json.dumps(truth, default=lambda array: np.round(array, 5).tolist()))
