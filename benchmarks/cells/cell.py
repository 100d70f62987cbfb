"""A passive NEURON cell with dendrites, which vmpipe's model is not. Units: ms, mV, nS, pA, micrometres."""
import os
from typing import Any, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from variants import Variant

os.environ.setdefault("NEURON_MODULE_OPTIONS", "-nogui")
from neuron import h  # noqa: E402 (it reads the options as it loads)

h.load_file("stdrun.hoc")

Array = NDArray[np.float64]

STEP_MS = 0.1       # the sampling interval
LEAD_MS = 200       # simulated before each sweep and not stored
REVERSAL_MV = {"excitatory": 0, "inhibitory": -80}


class Event(NamedTuple):
    synapse: str
    time_ms: float
    site: int
    peak_ns: float


class Cell:
    """NEURON simulates every section that exists, so make one cell in a process."""

    def __init__(self, seed: int, variant: Variant) -> None:
        rng = np.random.default_rng([seed, 0])
        self.variant = variant
        self.rest_mv, self.tau_ms = rng.uniform(-72, -62), rng.uniform(12, 28)
        self.bridge_error_mohm = rng.uniform(0, 6)
        self.kinetics_ms = {"excitatory": (rng.uniform(0.2, 0.5), rng.uniform(1.5, 4)),
                            "inhibitory": (rng.uniform(0.4, 1), rng.uniform(6, 12))}
        self.soma = self._section(20, 20, 1)
        self.dendrites = self._branched_tree(rng) if variant.branched else self._plain_tree(rng)
        self.sites = [self.soma(0.5)] + [segment for dendrite in self.dendrites for segment in dendrite]
        self._synapses = {kind: [self._synapse(site, kind) for site in self.sites] for kind in REVERSAL_MV}
        self._clamp = h.IClamp(self.soma(0.5))

    def respond(self, duration_ms: float, events: Sequence[Event] = (), current_pa: float = 0,
                start_ms: float = -LEAD_MS, end_ms: float = 1e9) -> Array:
        """The somatic Vm, with the current on from start to end."""
        links = [h.NetCon(None, self._synapses[event.synapse][event.site], 0, 0, event.peak_ns / 1000) for event in events]
        self._clamp.amp, self._clamp.delay, self._clamp.dur = current_pa / 1000, start_ms + LEAD_MS, end_ms - start_ms
        vm = h.Vector().record(self.soma(0.5)._ref_v)
        h.dt, h.secondorder = STEP_MS / 2, 2
        h.finitialize(self.rest_mv)
        for link, event in zip(links, events):
            link.event(event.time_ms + LEAD_MS)
        runner = h.ParallelContext()
        runner.set_maxstep(10)
        runner.psolve(duration_ms + LEAD_MS + 1)
        return np.array(vm)[::2][round(LEAD_MS / STEP_MS):][:round(duration_ms / STEP_MS)]

    def psp_per_ns(self, synapse: str = "excitatory") -> Array:
        """The size at the soma of a small event at each site."""
        return np.array([np.abs(self.respond(40, [Event(synapse, 1, site, 0.3)]) - self.rest_mv).max() / 0.3
                         for site in range(len(self.sites))])

    def _plain_tree(self, rng: np.random.Generator) -> list[Any]:
        """One long dendrite and six short ones."""
        apical = self._section(rng.uniform(350, 550), 3, 7, self.soma(0.5))
        return [apical] + [self._section(rng.uniform(130, 220), 1.6, 3, self.soma(0.5)) for _ in range(6)]

    def _branched_tree(self, rng: np.random.Generator) -> list[Any]:
        """Four trunks that each fork into two thin branches, which hold most of the synapses."""
        trunks = [self._section(rng.uniform(60, 160), 2.2, 3, self.soma(0.5)) for _ in range(4)]
        return trunks + [self._section(rng.uniform(150, 300), 1, 5, trunk(1)) for trunk in trunks for _ in range(2)]

    def _section(self, length: float, diameter: float, segments: int, parent: Any = None) -> Any:
        section = h.Section()
        section.L, section.diam, section.nseg, section.Ra, section.cm = length, diameter, segments, 150, 1.4
        section.insert("pas")
        section.g_pas, section.e_pas = 1.4e-3 / self.tau_ms, self.rest_mv
        if parent is not None:
            section.connect(parent)
        return section

    def _synapse(self, site: Any, kind: str) -> Any:
        synapse = h.Exp2Syn(site)
        synapse.tau1, synapse.tau2 = self.kinetics_ms[kind]
        synapse.e = REVERSAL_MV[kind]
        return synapse
