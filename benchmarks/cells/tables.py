"""Prints the Markdown tables of docs/accuracy.md."""
from typing import Sequence

import scores
import stimfit
from analysis import Result, Results
from details import DETAILS, band_coverage
from measures import ALL, F1_NAME, MEASURES, RATE_NAME, mean, median, pooled
from variants import Variant


def print_standard(results: Results, cells: int) -> list[str]:
    """Returns a line for each figure that is beyond its limit."""
    peer = {name: stimfit.detect(results[name], "excitatory") for name in stimfit.SCENARIOS if name in results}
    failures = []
    _header("recordings", "measure", "vmpipe", "Stimfit")
    for measure in MEASURES:
        names = [name for name in measure.scenarios.split() if name in results]
        if not names:
            continue
        figure = measure.figure(result for name in names for result in results[name])
        label = "all" if " ".join(names) == ALL else ", ".join(f"`{name}`" for name in names)
        peer_text = ""
        if measure.scenarios in peer and measure.name in (RATE_NAME, F1_NAME):
            values = [found.f1 if measure.name == F1_NAME else found.rate_error for found in peer[measure.scenarios]]
            peer_text = format(median(values), measure.style)
        _row(label, measure.name, format(figure, measure.style), peer_text)
        if not measure.holds(figure, cells):
            failures.append(f"{label}: {measure.name} is {figure:.3f}, beyond the limit of {measure.limit_for(cells)}")
    print()
    _print_details(results)
    print()
    for name, detections in peer.items():
        print(f"Stimfit takes {median([found.seconds for found in detections]):.2f} s of CPU for a trace of {name}.")
    return failures


def print_other_header() -> None:
    _header("cells", "recordings", "error of the rate", "Stimfit's", "F1", "Stimfit's", "inside its interval", "`consistent`")


def print_other(variant: Variant, results: Results) -> None:
    key = f"{variant.synapse}.rate"
    for name, group in results.items():
        peer = stimfit.detect(group, variant.synapse)
        _row(variant.description, f"`{name}`",
             f"{pooled(scores.error(key, 'rate_Hz'), group):.1%}", f"{median([found.rate_error for found in peer]):.1%}",
             f"{pooled(scores.f1, group, higher_is_better=True):.2f}", f"{median([found.f1 for found in peer]):.2f}",
             _count(scores.covers(key, "rate_Hz"), group), _count(scores.verdict_is("consistent"), group))


def _print_details(results: Results) -> None:
    _header("recordings", "parameter", "error", "inside its interval")
    for detail in DETAILS:
        if group := results.get(detail.scenario):
            error = pooled(detail.error, group)
            _row(f"`{detail.scenario}`", f"`{detail.key}`", f"{error:.1f} {detail.unit}" if detail.unit else f"{error:.1%}",
                 _count(detail.covers, group))
    for synapse in ("excitatory", "inhibitory") if "sensory" in results else ():
        share = pooled(lambda result: band_coverage(result, synapse), results["sensory"], mean, higher_is_better=True)
        _row("`sensory`", f"`{synapse}_conductance_nS`", "", f"{share:.0%} of times")


def _count(score: scores.Score, group: Sequence[Result]) -> str:
    return f"{len(group) * pooled(score, group, mean, higher_is_better=True):.0f} of {len(group)}"


def _header(*names: str) -> None:
    _row(*names)
    _row(*["---"] * len(names))


def _row(*cells: str) -> None:
    print("|" + "".join(f" {cell} |" if cell else " |" for cell in cells), flush=True)
