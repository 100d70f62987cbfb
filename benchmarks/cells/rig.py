"""What an electrode, an amplifier and a living cell add to the simulated Vm."""
import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from cell import STEP_MS, Array, Cell

AMPLIFIER_NOISE_MV = 0.04
CHANNEL_NOISE_MV = 0.04
MAINS_HZ = 50


def record(cell: Cell, sweeps_mv: ArrayLike, current_pa: ArrayLike, rng: np.random.Generator, wander_mv: float,
           channel_noise_mv: float = CHANNEL_NOISE_MV) -> Array:
    """Adds the bridge error, a 3 kHz Bessel filter, amplifier and channel noise, a 1/f baseline and an offset per sweep."""
    vm = np.atleast_2d(sweeps_mv) + cell.bridge_error_mohm * np.asarray(current_pa) / 1000
    bessel = signal.bessel(4, 0.6, norm="mag")
    vm = signal.lfilter(*bessel, vm - vm[:, :1]) + vm[:, :1]
    hertz = np.fft.rfftfreq(vm.size, STEP_MS / 1000)
    spectrum = np.fft.rfft(rng.normal(size=vm.size)) / np.hypot(hertz, 0.02) ** 0.9 / np.hypot(1, hertz / 8)
    channels = signal.lfilter([1], [1, -np.exp(-STEP_MS / cell.tau_ms)], rng.normal(size=vm.size))
    amplifier = signal.lfilter(*bessel, rng.normal(size=vm.size))
    noise = (_scaled(amplifier, AMPLIFIER_NOISE_MV) + _scaled(channels, channel_noise_mv)
             + _scaled(np.fft.irfft(spectrum, vm.size), wander_mv) + cell.variant.hum_mv * _hum(vm.size))
    recorded: Array = vm + noise.reshape(vm.shape) + rng.normal(0, wander_mv, (len(vm), 1))
    return recorded


def _scaled(noise: Array, sd: float) -> Array:
    scaled: Array = sd * (noise - noise.mean()) / noise.std()
    return scaled


def _hum(count: int) -> Array:
    """Mains of amplitude 1 with a third harmonic. Its frequency wanders by 0.02 Hz, as a grid's does."""
    seconds = np.arange(count) * STEP_MS / 1000
    phase = 2 * np.pi * np.cumsum(MAINS_HZ + 0.02 * np.sin(2 * np.pi * seconds / 40)) * STEP_MS / 1000
    hum: Array = np.sin(phase) + 0.3 * np.sin(3 * phase)
    return hum
