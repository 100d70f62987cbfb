"""The ways in which a cell can differ from the standard one. Each changes one thing and keeps the seed's other draws."""
from dataclasses import dataclass


@dataclass(frozen=True)
class Variant:
    name: str
    description: str
    gamma_sizes: bool = False
    branched: bool = False
    hum_mv: float = 0
    synapse: str = "excitatory"     # the type of the spontaneous events


STANDARD = Variant("standard", "standard")
OTHERS = {variant.name: variant for variant in [
    Variant("gamma", "gamma sizes", gamma_sizes=True),
    Variant("tree", "branched tree", branched=True),
    Variant("hum", "hum of 0.1 mV", hum_mv=0.1),
    Variant("ipsps", "IPSPs", synapse="inhibitory"),
]}
