"""The traces of Traces.cs, for the scripts that write fixtures: 3 sweeps of 200 samples at 20 kHz."""
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

RATE = 20000
TIME_S: Array = np.arange(200, dtype=np.float64) / RATE
VM: Array = np.array([[-70 + trial + abs((i + 5 * trial) % 64 - 32) / 16 for i in range(200)] for trial in range(3)])
STEP: Array = np.where((np.arange(200) >= 50) & (np.arange(200) < 150), 1.0, 0.0)
PULSES: Array = np.isin(np.arange(200), [40, 41, 120, 121]).astype(np.float64)
