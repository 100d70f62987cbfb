"""Writes the NumPy and MATLAB 5 fixtures with NumPy and SciPy, and further NWB and HDF5 ones with h5py. Run it in this folder."""
from typing import Any

import h5py
import numpy as np
from scipy.io import savemat

from traces import PULSES, RATE, STEP, TIME_S, VM, Array


def numpy_files() -> None:
    np.save("rows.npy", VM.astype("f4"))
    np.save("fortran.npy", np.asfortranarray(VM.T.astype(">f8")).T.copy(order="F"))
    np.save("channels.npy", np.column_stack([TIME_S, 100 * STEP, VM[0]]))
    np.save("pickled.npy", np.array({"vm": VM[0]}), allow_pickle=True)
    records = [("time_s", "f8"), ("note", "U2"), ("vm_mV", "f4"), ("ttl", "?")]
    np.save("records.npy", np.array(list(zip(TIME_S, ["ok"] * 200, VM[0], PULSES)), records))
    np.savez("plain.npz", vm=VM, fs=RATE, unit="mV", current_pA=100 * STEP)
    np.savez_compressed("packed.npz", v0=VM[0] / 1000, v1=VM[1] / 1000, v2=VM[2] / 1000, units="V",
                        t=np.arange(200) * np.timedelta64(50, "us"), notes=np.array({"cell": 1}))
    np.savez_compressed("block.npz", data=np.stack([VM, np.tile(100 * STEP, (3, 1))], axis=1), fs=RATE)


def matlab_files() -> None:
    savemat("matrix5.mat", {"Vm": VM, "time_ms": 1000 * TIME_S, "units": "mV"})
    cells = np.empty(3, object)
    cells[:] = list(VM.astype("f4"))
    savemat("cells5.mat", {"Fs": np.uint16(RATE), "unit": "mV", "z": np.array([1j, 2]), "traces": cells}, do_compression=True)
    sweeps = np.array([(row / 1000, "V", 1 / RATE) for row in VM], [("v", "O"), ("units", "O"), ("dt_s", "O")])
    savemat("structs5.mat", {"cell": {"sweeps": sweeps}}, do_compression=True)
    savemat("block5.mat", {"d": np.stack([np.tile(100 * STEP, (3, 1)).T, VM.T], axis=1), "si": 50.0}, do_compression=True)
    nested: Any = VM[0]
    for _ in range(40):
        nested = {"inner": nested}
    savemat("deep5.mat", {"top": nested}, do_compression=True)


def series(file: Any, path: str, kind: str, data: Array, start: float = 0, electrode: str | None = "post",
           times: Array | None = None, **attributes: Any) -> Any:
    group = file.create_group(path)
    group.attrs.update(neurodata_type=kind, **attributes)
    group["data"] = data.astype("f4")
    unit, conversion = ("amperes", 1e-12) if "Stimulus" in kind else ("volts", 1e-3) if electrode else ("volts", 1)
    group["data"].attrs.update(unit=unit, conversion=conversion)
    if times is None:
        group["starting_time"] = start
        group["starting_time"].attrs["rate"] = RATE
    else:
        group["timestamps"] = times
    if electrode:
        group["electrode"] = file.require_group("general/intracellular_ephys/" + electrode)
    return group


def nwb(name: str) -> Any:
    file = h5py.File(name, "w", libver="latest")
    file.attrs.update(nwb_version="2.9.0", neurodata_type="NWBFile")
    return file


def nwb_files() -> None:
    response, stimulus = "CurrentClampSeries", "CurrentClampStimulusSeries"
    with nwb("clocks.nwb") as file:
        series(file, "acquisition/vm", response, VM.ravel(), times=np.concatenate([10 + 30 * k + TIME_S for k in range(3)]))
        series(file, "acquisition/late", "TimeSeries", 5 * PULSES, start=40.001, electrode=None)
        series(file, "acquisition/probe", "TimeSeries", np.column_stack([STEP, VM[1] / 1000]), electrode=None)

    with nwb("paired.nwb") as file:
        for sweep, vm in enumerate(VM):
            series(file, f"acquisition/post{sweep}", response, vm, start=sweep, sweep_number=sweep)
            series(file, f"acquisition/pre{sweep}", response, vm + 100 * np.roll(PULSES, 10), sweep, "pre", sweep_number=sweep)
            series(file, f"stimulus/presentation/fire{sweep}", stimulus, 2000 * PULSES, sweep, "pre", sweep_number=sweep)
            series(file, f"stimulus/presentation/shutter{sweep}", "TimeSeries", 5 * np.roll(PULSES, 5), sweep, None)
            series(file, f"stimulus/presentation/own{sweep}", stimulus, 10 * STEP[20:], sweep + 0.001, sweep_number=sweep)

    with nwb("plain.nwb") as file:
        series(file, "acquisition/probe", "TimeSeries", VM[0] / 1000, electrode=None)
        series(file, "acquisition/wide", "TimeSeries", VM.T / 1000, electrode=None)
        file["intervals/trials/start_time"], file["intervals/trials/stop_time"] = [60.0], [61.0]

    with nwb("templates.nwb") as file:
        responses = [series(file, f"acquisition/vm{sweep}", response, vm, start=sweep) for sweep, vm in enumerate(VM)]
        for group in responses:
            group["bias_current"] = -20e-12
        template = series(file, "stimulus/templates/step", stimulus, 100 * STEP)
        unread = file.create_group("stimulus/presentation/unread")
        reference = np.dtype([("idx_start", "i4"), ("count", "i4"), ("timeseries", h5py.ref_dtype)])
        absent = [(-1, -1, group.ref) for group in responses]
        for column, rows in {"responses/response": [(0, 200, group.ref) for group in responses],
                             "stimuli/stimulus": [absent[0], (0, 200, unread.ref), absent[2]],
                             "stimuli/stimulus_template": [(0, 200, template.ref), *absent[1:]]}.items():
            file["general/intracellular_ephys/intracellular_recordings/" + column] = np.array(rows, reference)


def hdf5_files() -> None:
    with h5py.File("logger.h5", "w", libver="latest") as file:
        file.attrs.update(unit="mV", sample_rate=RATE)
        file.create_dataset("long", (140_000,), "f4", chunks=(1,), maxshape=(None,))
        file.create_dataset("stopped", (3, 200), ">i2", chunks=(1, 100), fillvalue=-9999)[:, :100] = 16 * VM[:, :100]
        file["stopped"].attrs["scale"] = 1 / 16

    with h5py.File("symphony.h5", "w", libver="latest") as file:
        file.attrs["version"] = 2
        file.create_group("experiment-1/epochGroups")


numpy_files()
matlab_files()
nwb_files()
hdf5_files()
