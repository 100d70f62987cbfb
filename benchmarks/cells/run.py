"""Records NEURON cells with known input, analyses them with vmpipe and Stimfit, and prints the tables of docs/accuracy.md.

Exits with 1 if a figure of the standard cells is beyond its limit.
Needs Debian's python3-neuron, python3-stfio, python3-h5py and python3-scipy.
"""
import argparse
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Sequence

import stimfit
import tables
from analysis import Results, analyse
from measures import KINDS
from recordings import make_missing
from variants import OTHERS, STANDARD, Variant


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", default="vmpipe", help="the vmpipe to run")
    parser.add_argument("--cells", type=int, default=16, help="how many cells, seeded from 1 (default: 16)")
    parser.add_argument("--only", nargs="+", choices=KINDS, help="the scenarios (default: all)")
    parser.add_argument("--other", nargs="*", choices=OTHERS, help="other cells in place of the standard ones (default: all)")
    parser.add_argument("--folder", type=Path, help="keeps the recordings and results there, and reuses them")
    options = parser.parse_args()
    if shutil.which(options.tool) is None:
        parser.error(f"{options.tool} is not a program: install vmpipe, or give its path with --tool")
    if options.cells < 1:
        parser.error("--cells must be at least 1")
    if options.other is not None and not set(options.only or []) <= set(stimfit.SCENARIOS):
        parser.error(f"other cells have only the scenarios {', '.join(stimfit.SCENARIOS)}")
    return options


def run(options: argparse.Namespace, folder: Path) -> list[str]:
    def results_of(variant: Variant, scenarios: Sequence[str]) -> Results:
        seeds = range(1, options.cells + 1)
        make_missing(folder / variant.name, variant, seeds, scenarios)
        return analyse(options.tool, folder / variant.name, scenarios, seeds)

    if options.other is None:
        return tables.print_standard(results_of(STANDARD, options.only or list(KINDS)), options.cells)
    tables.print_other_header()
    for name in options.other or OTHERS:
        tables.print_other(OTHERS[name], results_of(OTHERS[name], options.only or stimfit.SCENARIOS))
    return []


def main() -> None:
    options = parse_options()
    with tempfile.TemporaryDirectory() as scratch:
        failures = run(options, options.folder or Path(scratch))
    if failures:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    main()
