"""Prints the seconds that Stimfit's deconvolution takes on cells' `minis`, and writes a pipeline.yaml for the same files.

    python3 time_stimfit.py FOLDER CELLS      (recordings that the folder lacks are made)
"""
import sys
from pathlib import Path

import stimfit
from analysis import write_pipeline
from recordings import make_missing
from variants import STANDARD


def main() -> None:
    folder, seeds = Path(sys.argv[1]), range(1, int(sys.argv[2]) + 1)
    make_missing(folder, STANDARD, seeds, ["minis"])
    write_pipeline(folder, ["minis"], seeds, {"report": True})
    print(stimfit.criterion_seconds([folder / f"minis-{seed}.h5" for seed in seeds]))


if __name__ == "__main__":
    main()
