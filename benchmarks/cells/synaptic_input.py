"""Random synaptic events, and the conductance that they give on average."""
from typing import Callable, Sequence

import numpy as np

from cell import LEAD_MS, STEP_MS, Array, Cell, Event

Rate = Callable[[Array], Array]     # Hz at times in ms


def steady(rate_hz: float) -> Rate:
    return lambda times: np.full(len(times), rate_hz)


def transient(base_hz: float, height_hz: float, start_ms: float, rise_ms: float) -> Rate:
    """An alpha function on a steady rate."""
    def rate(times: Array) -> Array:
        elapsed = np.maximum(times - start_ms, 0) / rise_ms
        hertz: Array = base_hz + height_hz * elapsed * np.exp(1 - elapsed)
        return hertz
    return rate


def poisson(rng: np.random.Generator, rate: Rate, ceiling_hz: float, duration_ms: float, gain: float = 1) -> Array:
    """Event times at gain x rate, by thinning. The rate must stay under the ceiling."""
    top = gain * ceiling_hz
    times = np.sort(rng.uniform(-LEAD_MS, duration_ms, rng.poisson(top * (duration_ms + LEAD_MS) / 1000)))
    kept: Array = times[rng.uniform(0, top, len(times)) < gain * rate(times)]
    return kept


def sizes(cell: Cell, rng: np.random.Generator, mean: float, cv: float, count: int) -> Array:
    if cell.variant.gamma_sizes:
        return mean * rng.gamma(cv**-2, cv**2, count)
    return mean * rng.lognormal(-np.log1p(cv**2) / 2, np.sqrt(np.log1p(cv**2)), count)


def scatter(cell: Cell, rng: np.random.Generator, times: Array, peak_ns: float, cv: float, synapse: str = "excitatory",
            sites: Sequence[int] = ()) -> list[Event]:
    """Gives each time a size, and one of the sites: by default any of the cell's."""
    chosen = rng.choice(sites or range(len(cell.sites)), len(times))
    return [Event(synapse, *row) for row in zip(times, chosen, sizes(cell, rng, peak_ns, cv, len(times)))]


def mean_conductance(cell: Cell, synapse: str, times: Array, peak_ns: float, rate: Rate) -> Array:
    """The expected conductance, summed over the cell."""
    rise, decay = cell.kinetics_ms[synapse]
    lag = np.arange(0, 12 * decay, STEP_MS)
    kernel = np.exp(-lag / decay) - np.exp(-lag / rise)
    padded = np.concatenate([np.full(len(lag), times[0]), times])
    return np.convolve(rate(padded) * STEP_MS / 1000, peak_ns * kernel / kernel.max())[len(lag):len(padded)]
