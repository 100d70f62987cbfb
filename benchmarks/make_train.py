"""Writes 30 sweeps of 6 s at 20 kHz with evoked EPSPs from a depressing connection, for timing only.

    python3 make_train.py FILE.h5 STIMULI      (at most 100, 50 ms apart)
"""
import sys

import h5py
import numpy as np
from scipy.signal import fftconvolve

STEP_MS, SWEEPS, SAMPLES = 0.05, 30, 120_000
SITES, RELEASE, RECOVERY_MS, INTERVAL_MS, QUANTUM_MV = 10, 0.4, 100, 50, 0.4


def main() -> None:
    rng = np.random.default_rng(0)
    quanta, ready = np.zeros((SWEEPS, SAMPLES)), np.full(SWEEPS, SITES)
    for stimulus in range(int(sys.argv[2])):
        released = rng.binomial(ready, RELEASE)
        quanta[:, round((300 + stimulus * INTERVAL_MS) / STEP_MS)] = released
        ready += rng.binomial(SITES - ready + released, 1 - np.exp(-INTERVAL_MS / RECOVERY_MS)) - released
    lag_ms = np.arange(0, 200, STEP_MS)
    epsp = np.exp(-lag_ms / 20) - np.exp(-lag_ms / 2)
    vm = -60 + fftconvolve(quanta, [QUANTUM_MV * epsp / epsp.max()])[:, :SAMPLES] + rng.normal(0, 0.1, quanta.shape)
    with h5py.File(sys.argv[1], "w") as file:
        file["vm"] = vm.astype("f4")
        file["vm"].attrs.update(unit="mV", sample_rate=1000 / STEP_MS)


if __name__ == "__main__":
    main()
