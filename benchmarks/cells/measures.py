"""The figures of the benchmark, and the limits beyond which it fails."""
from dataclasses import dataclass
from typing import Callable, Iterable, Sequence

import numpy as np

import scores
from analysis import Result
from scores import Score, course_error, covers, error, verdict_is

# The kind of recording that vmpipe should recognise in each scenario.
KINDS = {"steps": "steps", "minis": "spontaneous", "faint": "spontaneous", "barrage": "spontaneous", "bursts": "spontaneous",
         "silence": "spontaneous", "states": "states", "response": "repeats", "sensory": "repeats", "train": "evoked"}

# With fewer cells than this, one unlucky cell moves a median or a share, so the wider limits apply.
ENOUGH_CELLS = 8

Pooling = Callable[[Sequence[float]], float]


def median(values: Sequence[float]) -> float:
    return float(np.median(values))


def mean(values: Sequence[float]) -> float:
    return float(np.mean(values))


def pooled(score: Score, results: Iterable[Result], pool: Pooling = median, higher_is_better: bool = False) -> float:
    """A missing result counts as the worst possible."""
    worst, values = 0 if higher_is_better else np.inf, []
    for result in results:
        try:
            value = float(score(result))
        except (OSError, KeyError, ValueError, ZeroDivisionError):
            value = np.nan
        values.append(worst if np.isnan(value) else value)
    return pool(values)


@dataclass(frozen=True)
class Measure:
    scenarios: str
    name: str
    score: Score
    limit: float
    limit_for_few: float
    pool: Pooling = median
    higher_is_better: bool = False
    style: str = ".1%"

    def figure(self, results: Iterable[Result]) -> float:
        return pooled(self.score, results, self.pool, self.higher_is_better)

    def limit_for(self, cells: int) -> float:
        return self.limit if cells >= ENOUGH_CELLS else self.limit_for_few

    def holds(self, figure: float, cells: int) -> bool:
        return figure >= self.limit_for(cells) if self.higher_is_better else figure <= self.limit_for(cells)


def _share(scenarios: str, name: str, score: Score, limit: float, limit_for_few: float) -> Measure:
    return Measure(scenarios, name, score, limit, limit_for_few, mean, higher_is_better=True, style=".0%")


def _f1(scenario: str, limit: float, limit_for_few: float) -> Measure:
    return Measure(scenario, F1_NAME, scores.f1, limit, limit_for_few, higher_is_better=True, style=".3f")


RATE_NAME, F1_NAME = "error of the rate", "F1 of events"
RATE, SIZE = error("excitatory.rate", "rate_Hz"), error("excitatory.event_amplitude", "mean_epsp_mV")
POISSON, ALL = "minis faint barrage response", " ".join(KINDS)

MEASURES = [
    Measure("minis", RATE_NAME, RATE, 0.05, 0.1),
    _f1("minis", 0.97, 0.94),
    Measure("minis", "error of the mean EPSP", SIZE, 0.08, 0.16),
    Measure("minis", "error of single amplitudes", scores.amplitude_error, 0.06, 0.1),
    Measure("faint", RATE_NAME, RATE, 0.15, 0.3),
    _f1("faint", 0.65, 0.55),
    Measure("faint", "error of the mean EPSP", SIZE, 0.2, 0.35),
    Measure("barrage", RATE_NAME, RATE, 0.1, 0.2),
    _f1("barrage", 0.84, 0.78),
    Measure("barrage", "error of the mean EPSP", SIZE, 0.12, 0.24),
    Measure("bursts", RATE_NAME, RATE, 0.07, 0.14),
    _share("bursts", "found `inconsistent`", verdict_is("inconsistent"), 0.85, 0.66),
    Measure("silence", "false events in 30 s, mean", scores.event_count, 1, 2, mean, style=".2f"),
    Measure("steps silence", "given a rate surely above 0", scores.claims_input, 0.07, 0.17, mean, style=".0%"),
    Measure("steps", "error of the input resistance", scores.resistance_error, 0.02, 0.04),
    Measure("steps", "error of the bridge error, in MΩ", scores.bridge_error, 1.5, 2.5, style=".2f"),
    Measure("response", RATE_NAME, RATE, 0.1, 0.2),
    Measure("response", "RMS error of the rate over its peak", course_error("excitatory_rate_Hz", "rate_per_ms_Hz"), 0.07, 0.12),
    Measure("response", "RMS error of trial gains", scores.gain_error, 0.12, 0.18, style=".3f"),
    Measure("states", "time in the right state", scores.state_agreement, 0.95, 0.92, higher_is_better=True),
    Measure("states", "error of the rate in up states", error("excitatory.up_rate", "up_rate_Hz"), 0.2, 0.35),
    Measure("sensory", "RMS error of excitation over its peak",
            course_error("excitatory_conductance_nS", "excitatory_per_ms_nS"), 0.05, 0.08),
    Measure("sensory", "RMS error of inhibition over its peak",
            course_error("inhibitory_conductance_nS", "inhibitory_per_ms_nS"), 0.05, 0.08),
    Measure("train", "RMS error of amplitudes, in quanta", scores.response_error, 0.2, 0.3, style=".2f"),
    Measure("train", "error of the number of sites", error("release.sites", "sites"), 0.15, 0.3),
    Measure("train", "error of the release probability", error("release.probability", "release_probability"), 0.1, 0.2),
    Measure("train", "error of the quantal EPSP", error("release.quantal_amplitude", "quantal_epsp_mV"), 0.12, 0.24),
    Measure("train", "error of the recovery time", error("release.recovery", "recovery_ms"), 0.2, 0.4),
    _share("train", "probability inside its interval", covers("release.probability", "release_probability"), 0.75, 0.66),
    _share(POISSON, "rate inside its interval", covers("excitatory.rate", "rate_Hz"), 0.85, 0.75),
    Measure(POISSON, "high over low end of that interval", scores.interval_ratio, 1.6, 1.8, style=".2f"),
    _share(POISSON, "found `consistent`", verdict_is("consistent"), 0.85, 0.75),
    _share(ALL, "kind recognised", lambda result: str(result.summary["kind"]) == KINDS[result.scenario], 0.97, 0.93),
    Measure(ALL, "warnings", lambda result: len(result.summary["warnings"]), 2, 2, style=".0f"),
]
