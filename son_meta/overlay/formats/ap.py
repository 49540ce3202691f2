"""The Australia Post hub location files of OR-Library (Ernst and Krishnamoorthy)."""

import os

import numpy as np

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.native import Floats
from son_meta.overlay.data import OverlayData, validation
from son_meta.reading.values import amount, first_row_length, node_count, number_rows, numbers_in

DISTANCE_UNIT = 1000
STANDARD_FACTORS = {"access_factor": 3.0, "transport_factor": 0.75, "egress_factor": 2.0}
"""Those of the published instances: collection, transfer and distribution."""


def accepts(source: str) -> bool:
    return first_row_length(source) == 2


def read(
    source: str,
    *,
    fees: StrPath | None = None,
    capacities: StrPath | None = None,
    access_factor: float | str | None = None,
    transport_factor: float | str | None = None,
    egress_factor: float | str | None = None,
) -> OverlayData:
    """Read n, the coordinates and the flows; then, as far as the file goes, a hub count, three
    price factors, n fees and n capacities.

    `fees` and `capacities` are files of one number a node, such as FcostL.25 and CapT.25. The hub
    count is the provider limit, except with fees, which then decide how many providers to use.
    Options take the place of what the file says.
    """
    n = node_count(source)
    validation.check_size(n, n)
    needed, notes = 1 + 2 * n + n * n, list[str]()
    rows = number_rows(source, most=needed + 4 + 2 * n)
    values = np.concatenate(rows)
    tail = values[needed:]
    if len(values) - needed not in (0, 1, 4, 4 + n, 4 + 2 * n):
        raise InputError(
            f"an AP file of {n} nodes has {needed + 4:,} numbers (the node count, coordinates, "
            f"flows, a hub count and three factors), but this has {len(values):,}. It may also end "
            f"after the flows or the hub count, or go on with {n} fees and then {n} capacities"
        )
    points, flows = values[1 : 1 + 2 * n].reshape(n, 2), values[1 + 2 * n : needed].reshape(n, n)
    own_fees, own_capacities = _appended(tail[4:], rows[-n:], n, notes)
    fee = own_fees if fees is None else _per_node(fees, n)
    limit = validation.provider_limit(float(tail[0])) if fee is None and tail[:1].any() else None
    if fee is None and limit is None:
        notes.append("The file has no hub count; --max-providers gives one.")
    given = (access_factor, transport_factor, egress_factor)
    collection, transfer, distribution = _factors(tail[1:4], given, notes)
    distance = np.linalg.norm(points[:, None] - points, axis=2) / DISTANCE_UNIT
    names = [str(node + 1) for node in range(n)]
    return OverlayData(
        endsystems=names,
        providers=names,
        access=collection * distance,
        transport=transfer * distance,
        egress=distribution * distance,
        demand=flows,
        provider_fee=fee,
        provider_capacity=own_capacities if capacities is None else _per_node(capacities, n),
        max_providers=limit,
        name=os.path.basename(source),
        notes=[
            f"Prices are modelled from distance: access {collection:g}, transport {transfer:g} "
            f"and the way back {distribution:g} for each {DISTANCE_UNIT:,} units.",
            *notes,
        ],
        positions={name: (x, y) for name, (x, y) in zip(names, points.tolist())},
    )


def _factors(
    stated: Floats, given: tuple[float | str | None, ...], notes: list[str]
) -> list[float]:
    """Some copies of the data leave the factors out, or put zeros in their place."""
    if not stated.any() and None in given:
        notes.append(
            f"The file {'has only zeros as' if len(stated) else 'has no'} price factors, so the "
            f"usual ones are used; the options {', '.join(STANDARD_FACTORS)} set others."
        )
    own = stated.tolist() if stated.any() else STANDARD_FACTORS.values()
    return [
        amount(name, default if option is None else option)
        for name, default, option in zip(STANDARD_FACTORS, own, given)
    ]


def _appended(
    values: Floats, last_rows: list[Floats], n: int, notes: list[str]
) -> tuple[Floats | None, Floats | None]:
    """Return the fees and the capacities that follow the factors, in turn or side by side."""
    if not len(values):
        return None, None
    paired = len(values) == 2 * n and all(len(row) == 2 for row in last_rows)
    layout = f"{n} pairs of a fee and a capacity" if paired else f"{n} fees"
    if len(values) > n and not paired:
        layout += f" and then {n} capacities"
    notes.append(
        f"The last {len(values)} numbers are read as {layout}. With fees, the hub count is no "
        "limit; --max-providers gives one."
    )
    if paired:
        return values[::2], values[1::2]
    return values[:n], values[n:] if len(values) > n else None


def _per_node(path: StrPath, nodes: int) -> Floats:
    values = numbers_in(os.fspath(path), most=nodes)
    if len(values) != nodes:
        raise InputError(f"{path} has {len(values)} numbers, but there are {nodes} nodes")
    return values
