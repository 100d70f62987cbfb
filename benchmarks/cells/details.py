"""Further parameters of the standard cells: how far each is off, and how often its interval holds the truth."""
from typing import Callable, NamedTuple

import numpy as np

from analysis import Result
from cell import Array

Truth = Callable[[Result], float]


class Detail(NamedTuple):
    scenario: str
    key: str
    truth: Truth
    unit: str = ""      # of an absolute error; without one the error is relative

    def error(self, result: Result) -> float:
        found, true = result.parameter(self.key), self.truth(result)
        return abs(found - true if self.unit else found / true - 1)

    def covers(self, result: Result) -> float:
        return result.parameter(self.key, "low") <= self.truth(result) <= result.parameter(self.key, "high")


def band_coverage(result: Result, synapse: str) -> float:
    """The share of times at which the band holds the true conductance, without the 20 ms at either end."""
    true = np.array(result.truth[f"{synapse}_per_ms_nS"])
    times_ms = 1000 * result.numbers("timecourse", "time_s")
    low, high = (np.interp(np.arange(len(true)), times_ms, result.numbers("timecourse", f"{synapse}_conductance_{end}_nS"))
                 for end in ("low", "high"))
    return float(np.mean(((low <= true) & (true <= high))[20:-20]))


def _stored(name: str) -> Truth:
    return lambda result: float(result.truth[name])


def _of_rate(feature: Callable[[Array], float]) -> Truth:
    return lambda result: feature(np.array(result.truth["rate_per_ms_Hz"]))


def _half_rise_ms(result: Result, synapse: str) -> float:
    course = np.array(result.truth[f"{synapse}_per_ms_nS"])
    level, peak = course[100], int(course.argmax())
    return float(np.interp((level + course[peak]) / 2, course[100:peak], np.arange(100, peak)))


DETAILS = [
    Detail("steps", "membrane.time_constant", _stored("time_constant_ms")),
    Detail("steps", "membrane.leak_conductance", lambda result: 1000 / float(result.truth["input_resistance_MOhm"])),
    Detail("steps", "membrane.bridge_error", _stored("bridge_error_MOhm"), "MΩ"),
    Detail("response", "trial_gain_cv", _stored("gain_cv")),
    Detail("response", "excitatory.spontaneous_rate", _of_rate(lambda hz: float(hz[0]))),
    Detail("response", "excitatory.response_events", _of_rate(lambda hz: float((hz - hz[0]).sum() / 1000))),
    Detail("response", "excitatory.response_latency", _of_rate(lambda hz: float(np.argmax(hz > hz[0]) - 1)), "ms"),
    Detail("response", "excitatory.response_peak_time", _of_rate(lambda hz: float(hz.argmax())), "ms"),
    Detail("states", "excitatory.up_rate", _stored("up_rate_Hz")),
    Detail("states", "excitatory.down_rate", _stored("down_rate_Hz")),
    Detail("sensory", "balance.delay",
           lambda result: _half_rise_ms(result, "inhibitory") - _half_rise_ms(result, "excitatory"), "ms"),
]
