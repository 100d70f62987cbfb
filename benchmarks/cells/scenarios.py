"""The experiments done on each cell. The order of the random draws fixes the recordings, and so every published figure."""
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import rig
from cell import STEP_MS, Array, Cell, Event
from synaptic_input import mean_conductance, poisson, scatter, sizes, steady, transient


class Recording(NamedTuple):
    vm_mv: Array
    truth: dict[str, Any]
    current_pa: Array | None = None


def steps(cell: Cell, rng: Generator) -> Recording:
    """Ten steps of -30 pA."""
    times = np.arange(0, 700, STEP_MS)
    current = np.tile(-30.0 * ((times >= 100) & (times < 450)), (10, 1))
    vm = cell.respond(700, current_pa=-30, start_ms=100, end_ms=450)
    truth = {"input_resistance_MOhm": (vm[4490] - cell.rest_mv) / -30 * 1000}
    return Recording(rig.record(cell, np.tile(vm, (10, 1)), current, rng, 0.1), truth, current)


def minis(cell: Cell, rng: Generator) -> Recording:
    """A minute of separate EPSPs in a slice."""
    return _spontaneous(cell, rng, rng.uniform(2, 12), 60_000, rng.uniform(0.45, 0.8))


def faint(cell: Cell, rng: Generator) -> Recording:
    """The same with small EPSPs in twice the channel noise, so that some cannot be seen."""
    return _spontaneous(cell, rng, rng.uniform(4, 12), 60_000, rng.uniform(0.15, 0.22), 2 * rig.CHANNEL_NOISE_MV)


def barrage(cell: Cell, rng: Generator) -> Recording:
    """Half a minute of overlapping EPSPs, which never let the resting potential be seen."""
    return _spontaneous(cell, rng, rng.uniform(60, 200), 30_000, rng.uniform(0.45, 0.8))


def _spontaneous(cell: Cell, rng: Generator, rate_hz: float, duration_ms: float, peak_ns: float,
                 channel_noise_mv: float = rig.CHANNEL_NOISE_MV) -> Recording:
    synapse, cv = cell.variant.synapse, rng.uniform(0.4, 0.8)
    psp_per_ns = cell.psp_per_ns(synapse)
    # Inhibition has less driving force: its conductance is raised until small IPSPs are as large as the EPSPs would be.
    peak_ns *= cell.psp_per_ns().mean() / psp_per_ns.mean()
    events = scatter(cell, rng, poisson(rng, steady(rate_hz), rate_hz, duration_ms), peak_ns, cv, synapse)
    times, psps = np.array([(event.time_ms, event.peak_ns * psp_per_ns[event.site]) for event in events if event.time_ms >= 0]).T
    truth = {"rate_Hz": len(times) / duration_ms * 1000, "mean_epsp_mV": psps.mean(), "epsp_cv": psps.std() / psps.mean(),
             "event_times_ms": times, "event_epsps_mV": psps}
    return Recording(rig.record(cell, cell.respond(duration_ms, events), 0, rng, 0.3, channel_noise_mv), truth)


def bursts(cell: Cell, rng: Generator) -> Recording:
    """A minute of EPSPs that are not Poisson: they come in groups of up to four, about 15 ms apart."""
    starts = poisson(rng, steady(2.5), 2.5, 60_000)
    times = np.sort(np.concatenate([start + np.cumsum(rng.gamma(6, 2.5, rng.integers(1, 5))) for start in starts]))
    vm = cell.respond(60_000, scatter(cell, rng, times, 0.6, 0.5))
    return Recording(rig.record(cell, vm, 0, rng, 0.3), {"rate_Hz": ((times >= 0) & (times < 60_000)).sum() / 60})


def silence(cell: Cell, rng: Generator) -> Recording:
    """No input at all."""
    return Recording(rig.record(cell, cell.respond(30_000), 0, rng, 0.3), {"rate_Hz": 0})


def response(cell: Cell, rng: Generator) -> Recording:
    """Twenty repeats of a transient rate, whose strength differs from trial to trial."""
    base_hz, height_hz = rng.uniform(20, 80), rng.uniform(400, 900)
    peak_ns, cv, gain_cv = rng.uniform(0.45, 0.8), rng.uniform(0.4, 0.8), rng.uniform(0.15, 0.35)
    gains = rng.gamma(gain_cv**-2, gain_cv**2, 20)
    rate = transient(base_hz, height_hz, 300, 50)
    trials = [scatter(cell, rng, poisson(rng, rate, base_hz + height_hz, 1000, gain), peak_ns, cv) for gain in gains]
    course = gains.mean() * rate(np.arange(1000.0))
    truth = {"rate_Hz": course.mean(), "rate_per_ms_Hz": course, "mean_epsp_mV": peak_ns * cell.psp_per_ns().mean(),
             "gain_cv": gains.std(ddof=1) / gains.mean(), "gains": gains / gains.mean()}
    return Recording(rig.record(cell, [cell.respond(1000, trial) for trial in trials], 0, rng, 0.5), truth)


def train(cell: Cell, rng: Generator) -> Recording:
    """Thirty repeats of nine stimuli to a depressing connection with binomial release, over a few spontaneous EPSPs."""
    stimuli_ms = [*range(100, 500, 50), 1000]
    count, release = int(rng.integers(5, 13)), rng.uniform(0.35, 0.6)
    recovery_ms, peak_ns = rng.uniform(300, 700), rng.uniform(0.3, 0.5)
    sites, psp_per_ns = rng.choice(len(cell.sites), count), cell.psp_per_ns()
    sweeps, epsps = [], np.zeros((30, len(stimuli_ms)))
    for trial in range(30):
        events = scatter(cell, rng, poisson(rng, steady(1), 1, 1300), 0.4, 0.5)
        ready_ms = np.zeros(count)
        for stimulus, time in enumerate(stimuli_ms):
            for released in np.flatnonzero((ready_ms <= time) & (rng.uniform(size=count) < release)):
                ready_ms[released] = time + rng.exponential(recovery_ms)
                size_ns = sizes(cell, rng, peak_ns, 0.25, 1)[0]
                events.append(Event("excitatory", time + 1.5 + rng.gamma(2, 0.1), sites[released], size_ns))
                epsps[trial, stimulus] += size_ns * psp_per_ns[sites[released]]
        sweeps.append(cell.respond(1300, events))
    truth = {"stimuli_ms": stimuli_ms, "epsps_mV": epsps, "sites": count, "release_probability": release,
             "recovery_ms": recovery_ms, "quantal_epsp_mV": peak_ns * psp_per_ns[sites].mean()}
    return Recording(rig.record(cell, sweeps, 0, rng, 0.5), truth)


def sensory(cell: Cell, rng: Generator) -> Recording:
    """Excitation followed by inhibition, near the soma, ten times at each of three currents, with a common gain per trial."""
    near = [0, 1, *range(8, len(cell.sites), 3)]
    peaks_ns, delay_ms = {"excitatory": 0.6, "inhibitory": 0.8}, rng.uniform(5, 20)
    rates = {"excitatory": transient(250, rng.uniform(2000, 4000), 150, 25),
             "inhibitory": transient(150, rng.uniform(1000, 2000), 150 + delay_ms, 25)}
    currents, gains = np.tile([-200.0, 0, 200], 10), rng.gamma(44, 1 / 44, 30)
    sweeps = []
    for current, gain in zip(currents, gains):
        events = []
        for synapse, rate in rates.items():
            events += scatter(cell, rng, poisson(rng, rate, 4300, 500, gain), peaks_ns[synapse], 0.5, synapse, near)
        sweeps.append(cell.respond(500, events, current))
    times = np.arange(0, 500, STEP_MS)
    truth = {f"{synapse}_per_ms_nS": gains.mean() * mean_conductance(cell, synapse, times, peaks_ns[synapse], rate)[::10]
             for synapse, rate in rates.items()}
    return Recording(rig.record(cell, sweeps, currents[:, None], rng, 0.5), truth, currents)


def states(cell: Cell, rng: Generator) -> Recording:
    """Half a minute of up and down states, as under anaesthesia."""
    edges = np.cumsum(np.ravel(np.column_stack([rng.gamma(4, 200, 60), rng.gamma(4, 120, 60)])))
    up_hz, down_hz = rng.uniform(500, 1200), rng.uniform(5, 20)
    times = poisson(rng, lambda t: np.where(np.searchsorted(edges, t) % 2, up_hz, down_hz), up_hz, 30_000)
    events = scatter(cell, rng, times, 0.6, 0.5)
    truth = {"rate_Hz": (times >= 0).sum() / 30, "up_rate_Hz": up_hz, "down_rate_Hz": down_hz,
             "state_edges_ms": edges[edges < 30_000], "mean_epsp_mV": 0.6 * cell.psp_per_ns().mean()}
    return Recording(rig.record(cell, cell.respond(30_000, events), 0, rng, 0.3), truth)


# A scenario's position seeds it, so add new ones at the end.
SCENARIOS = [steps, minis, barrage, silence, response, train, sensory, states, faint, bursts]
