"""How one recording's results are scored against its truth."""
from typing import Callable

import numpy as np

from analysis import Result
from cell import Array

Score = Callable[[Result], float]

MATCH_MS = 2.5      # about the rise time of an EPSP


def error(key: str, truth: str) -> Score:
    return lambda result: float(abs(result.parameter(key) / result.truth[truth] - 1))


def covers(key: str, truth: str) -> Score:
    return lambda result: float(result.parameter(key, "low") <= result.truth[truth] <= result.parameter(key, "high"))


def verdict_is(verdict: str) -> Score:
    return lambda result: result.verdict == verdict


def resistance_error(result: Result) -> float:
    return float(abs(1000 / result.parameter("membrane.leak_conductance") / result.truth["input_resistance_MOhm"] - 1))


def bridge_error(result: Result) -> float:
    return float(abs(result.parameter("membrane.bridge_error") - result.truth["bridge_error_MOhm"]))


def claims_input(result: Result) -> float:
    return result.parameter("excitatory.rate", "low") > 0


def interval_ratio(result: Result) -> float:
    return result.parameter("excitatory.rate", "high") / result.parameter("excitatory.rate", "low")


def event_count(result: Result) -> float:
    return len(result.column("events", "time_s"))


def match(found_ms: Array, true_ms: Array) -> dict[int, int]:
    """The index of the true event for each found one that has a partner: one to one, nearest first."""
    near = sorted((abs(time - true_ms[true]), found, true) for found, time in enumerate(found_ms)
                  for true in range(*np.searchsorted(true_ms, [time - MATCH_MS, time + MATCH_MS])))
    pairs: dict[int, int] = {}
    taken = set()
    for _, found, true in near:
        if found not in pairs and true not in taken:
            pairs[found] = true
            taken.add(true)
    return pairs


def f1_of(found_ms: Array, result: Result) -> float:
    true_ms = np.array(result.truth["event_times_ms"])
    return 2 * len(match(found_ms, true_ms)) / (len(found_ms) + len(true_ms))


def f1(result: Result) -> float:
    return f1_of(1000 * result.numbers("events", "time_s"), result)


def amplitude_error(result: Result) -> float:
    pairs = match(1000 * result.numbers("events", "time_s"), np.array(result.truth["event_times_ms"]))
    amplitudes = np.abs(result.numbers("events", "amplitude_mV"))
    return float(np.median([abs(amplitudes[found] / result.truth["event_epsps_mV"][true] - 1) for found, true in pairs.items()]))


def state_agreement(result: Result) -> float:
    up = np.zeros(30_000, bool)
    spans = zip(result.numbers("states", "start_s"), result.numbers("states", "end_s"), result.column("states", "state"))
    for start, end, state in spans:
        up[round(1000 * start):round(1000 * end)] = state == "up"
    return float(np.mean(up == np.searchsorted(result.truth["state_edges_ms"], np.arange(len(up))) % 2))


def course_error(column: str, truth: str) -> Score:
    """The RMS error over the true peak, without the 20 ms at either end."""
    def score(result: Result) -> float:
        true = np.array(result.truth[truth])
        times_ms = 1000 * result.numbers("timecourse", "time_s")
        found = np.interp(np.arange(len(true)), times_ms, result.numbers("timecourse", column))
        return _rms((found - true)[20:-20]) / float(true.max())
    return score


def gain_error(result: Result) -> float:
    return _rms(result.numbers("trials", "gain") - result.truth["gains"])


def response_error(result: Result) -> float:
    true = np.array(result.truth["epsps_mV"])
    return _rms(result.numbers("responses", "amplitude_mV").reshape(true.shape) - true) / float(result.truth["quantal_epsp_mV"])


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))
