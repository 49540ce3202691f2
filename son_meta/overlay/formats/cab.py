"""The US Civil Aeronautics Board hub location files (O'Kelly)."""

from son_meta.errors import InputError
from son_meta.overlay.data import OverlayData, validation
from son_meta.reading.values import amount, first_row_length, node_count, numbers_in

DISTANCE_UNIT = 10_000


def accepts(source: str) -> bool:
    # QAPLIB files have the same layout, and only their suffix tells them apart.
    return not source.lower().endswith(".dat") and first_row_length(source) > 2


def read(source: str, *, transport_factor: float | str = 0.4) -> OverlayData:
    """Read n, the flows and the distances, scaled as in the literature.

    `transport_factor` (α) is the price of transport as a share of the price of access.
    """
    factor = amount("transport_factor", transport_factor)
    n = node_count(source)
    validation.check_size(n, n)
    values = numbers_in(source, most=1 + 2 * n * n)
    if len(values) != 1 + 2 * n * n:
        raise InputError(
            f"a CAB file of {n} nodes has {1 + 2 * n * n:,} numbers (the node count, flows and "
            f"distances), but this has {len(values):,}"
        )
    names = tuple(str(node + 1) for node in range(n))
    flows, distance = values[1:].reshape(2, n, n)
    flows = validation.numbers("flows", flows, (names, names), missing=False)
    distance = validation.numbers("distances", distance, (names, names), False) / DISTANCE_UNIT
    return OverlayData(
        endsystems=names,
        providers=names,
        access=distance,
        transport=factor * distance,
        demand=flows / (flows.sum() or 1),
        notes=[
            f"Read as CAB data. Prices are modelled from distance: access 1 and transport "
            f"{factor:g} (transport_factor) for each {DISTANCE_UNIT:,} units. Flows add up to 1."
        ],
    )
