"""The service overlay network design problem."""

from son_meta.overlay.bounds import LowerBound
from son_meta.overlay.calls import evaluate, from_networkx, lower_bound
from son_meta.overlay.circuits.strategy import CircuitSearch
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.designs.design import Design, Reattachment, Saving
from son_meta.overlay.designs.orders import Link, ProviderLoad
from son_meta.overlay.formats.named import network_names
from son_meta.overlay.formats.tables.template import write_template
from son_meta.overlay.generate import generate
from son_meta.overlay.instance import Instance
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.studies.description import Description, describe
from son_meta.overlay.studies.sweep import SweepPoint, save_sweep_figure, sweep

__all__ = [
    "CircuitSearch",
    "Description",
    "Design",
    "Instance",
    "Link",
    "LowerBound",
    "Offer",
    "OverlayEvaluator",
    "ProviderLoad",
    "Reattachment",
    "Saving",
    "SweepPoint",
    "describe",
    "evaluate",
    "from_networkx",
    "generate",
    "lower_bound",
    "network_names",
    "save_sweep_figure",
    "sweep",
    "write_template",
]
