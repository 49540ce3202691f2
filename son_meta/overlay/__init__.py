"""The service overlay network design problem."""

from son_meta.overlay.bounds import LowerBound
from son_meta.overlay.calls import evaluate, from_networkx, lower_bound, save_report
from son_meta.overlay.circuits.strategy import CircuitSearch
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.designs.circuits import Circuit
from son_meta.overlay.designs.delays import DemandDelay, RouteLoad
from son_meta.overlay.designs.design import Design
from son_meta.overlay.designs.failures import Failure
from son_meta.overlay.designs.orders import Link, ProviderLoad
from son_meta.overlay.designs.replan import Replan
from son_meta.overlay.designs.saving import Reattachment, Saving
from son_meta.overlay.formats.named import network_names
from son_meta.overlay.formats.tables.template import write_template
from son_meta.overlay.generate import generate
from son_meta.overlay.instance import Instance
from son_meta.overlay.replanning import replan
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.heat_bath import HeatBath
from son_meta.overlay.studies.delay_sweep import DelayPoint, sweep_delay
from son_meta.overlay.studies.description import Description, describe
from son_meta.overlay.studies.sweep import SweepPoint, sweep
from son_meta.overlay.studies.sweep_figure import save_sweep_figure

__all__ = [
    "Circuit",
    "CircuitSearch",
    "DelayPoint",
    "DemandDelay",
    "Description",
    "Design",
    "Failure",
    "HeatBath",
    "Instance",
    "Link",
    "LowerBound",
    "Offer",
    "OverlayEvaluator",
    "ProviderLoad",
    "Reattachment",
    "Replan",
    "RouteLoad",
    "Saving",
    "SweepPoint",
    "describe",
    "evaluate",
    "from_networkx",
    "generate",
    "lower_bound",
    "network_names",
    "replan",
    "save_report",
    "save_sweep_figure",
    "sweep",
    "sweep_delay",
    "write_template",
]
