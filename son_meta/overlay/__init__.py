"""The service overlay network design problem."""

from son_meta.overlay.bounds import LowerBound, lower_bound
from son_meta.overlay.description import Description, describe
from son_meta.overlay.design import Design, Reattachment, Saving, evaluate
from son_meta.overlay.evaluator import OverlayEvaluator
from son_meta.overlay.formats.named import network_names
from son_meta.overlay.formats.network import from_networkx
from son_meta.overlay.formats.tables.template import write_template
from son_meta.overlay.generate import generate
from son_meta.overlay.instance import Instance
from son_meta.overlay.orders import Link, ProviderLoad
from son_meta.overlay.sweep import SweepPoint, save_sweep_figure, sweep

__all__ = [
    "Description",
    "Design",
    "Instance",
    "Link",
    "LowerBound",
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
