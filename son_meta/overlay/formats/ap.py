"""The Australia Post hub location files of OR-Library (Ernst and Krishnamoorthy)."""

import os

import numpy as np

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.native import Floats
from son_meta.overlay.data import OverlayData, validation
from son_meta.reading.values import first_row_length, node_count, numbers_in

DISTANCE_UNIT = 1000


def accepts(source: str) -> bool:
    return first_row_length(source) == 2


def read(
    source: str, *, fees: StrPath | None = None, capacities: StrPath | None = None
) -> OverlayData:
    """Read n, the coordinates, the flows, a hub count and three price factors.

    `fees` and `capacities` are files of one number a node, such as FcostL.25 and CapT.25. The hub
    count is the provider limit, except with fees, which then decide how many providers to use.
    """
    values = numbers_in(source)
    n = node_count(values)
    validation.check_size(n, n)
    needed = 1 + 2 * n + n * n + 4
    if len(values) != needed:
        raise InputError(
            f"an AP file of {n} nodes has {needed:,} numbers (the node count, coordinates, flows, "
            f"a hub count and three factors), but this has {len(values):,}"
        )
    points, flows = values[1 : 1 + 2 * n].reshape(n, 2), values[1 + 2 * n : -4].reshape(n, n)
    hubs, collection, transfer, distribution = values[-4:].tolist()
    distance = np.linalg.norm(points[:, None] - points, axis=2) / DISTANCE_UNIT
    names = [str(node + 1) for node in range(n)]
    return OverlayData(
        endsystems=names,
        providers=names,
        access=collection * distance,
        transport=transfer * distance,
        egress=distribution * distance,
        demand=flows,
        provider_fee=_per_node(fees, n),
        provider_capacity=_per_node(capacities, n),
        max_providers=validation.provider_limit(hubs) if fees is None else None,
        name=os.path.basename(source),
        notes=[
            f"Prices are modelled from distance: access {collection:g}, transport {transfer:g} "
            f"and egress {distribution:g} for each {DISTANCE_UNIT:,} units."
        ],
        positions={name: (x, y) for name, (x, y) in zip(names, points.tolist())},
    )


def _per_node(path: StrPath | None, nodes: int) -> Floats | None:
    if path is None:
        return None
    values = numbers_in(os.fspath(path))
    if len(values) != nodes:
        raise InputError(f"{path} has {len(values)} numbers, but there are {nodes} nodes")
    return values
