"""The peer: Stimfit's detection by deconvolution (Pernía-Andrade et al. 2012)."""
import os
import time
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple, Sequence

import h5py
import numpy as np
import stfio

from analysis import Result, read_truth
from cell import STEP_MS, Array
from scores import f1_of

SCENARIOS = ["minis", "faint", "barrage"]
THRESHOLD_SD = 4
# The default, 0.5 kHz, suits currents and misses most EPSPs. Of 0.05, 0.1, 0.2 and 0.5, this is best on the first three cells.
LOW_PASS_KHZ = 0.1
SPACING_MS = 2      # peaks closer than this are one event


class Detection(NamedTuple):
    rate_error: float
    f1: float
    seconds: float


def detect(results: Sequence[Result], synapse: str) -> list[Detection]:
    """Its rate is its count. Unlike vmpipe, it is told the events' sign and their true time constants."""
    with Pool(initializer=_discard_output) as pool:
        return pool.starmap(_detect, [(result, synapse) for result in results])


def criterion_seconds(recordings: Sequence[Path]) -> float:
    """What the deconvolution alone takes on one core, without reading the files or finding the peaks."""
    with Pool(1, initializer=_discard_output) as pool:
        return sum(pool.map(_time_criterion, recordings))


def _discard_output() -> None:
    """Stimfit prints its progress from C++, past sys.stdout."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _criterion(recording: Path, synapse: str) -> tuple[Array, float]:
    """The deconvolved trace in SDs, and the seconds it took."""
    truth = read_truth(recording)
    with h5py.File(recording) as file:
        vm = file["vm"][0].astype(float) * (1 if synapse == "excitatory" else -1)
    vm -= vm.mean()
    template = _template(truth["time_constant_ms"], truth["kinetics_ms"][synapse][1])
    start = time.process_time()
    deconvolved_sd = stfio.detect_events(vm, template, STEP_MS, "deconvolution", False, LOW_PASS_KHZ)
    return deconvolved_sd, time.process_time() - start


def _time_criterion(recording: Path) -> float:
    return _criterion(recording, "excitatory")[1]


def _detect(result: Result, synapse: str) -> Detection:
    deconvolved_sd, seconds = _criterion(result.recording, synapse)
    start = time.process_time()
    found_ms = STEP_MS * np.array(stfio.peak_detection(deconvolved_sd, THRESHOLD_SD, round(SPACING_MS / STEP_MS)), float)
    seconds += time.process_time() - start
    return Detection(abs(len(found_ms) / len(result.truth["event_times_ms"]) - 1), f1_of(found_ms, result), seconds)


def _template(membrane_ms: float, synapse_ms: float) -> Array:
    """A PSP rises as its conductance decays, and falls with the membrane."""
    lag = np.arange(0, 10 * membrane_ms, STEP_MS)
    shape = np.abs(np.exp(-lag / membrane_ms) - np.exp(-lag / synapse_ms))
    template: Array = shape / shape.max()
    return template
