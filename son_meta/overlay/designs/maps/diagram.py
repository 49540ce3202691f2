"""Places for sites that have no positions."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from scipy.sparse import coo_array, csgraph

from son_meta.native import FloatMatrix, Floats

Point = tuple[float, float]

_FEW, _MANY = 8, 1_000
_SPARSE = 2.5
"""Between a few and many providers, a backbone of so many links for each is drawn as a graph."""
_ROUNDS = 120
_ON_ONE_RING = 150
_STRETCH = 1.2
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def diagram(
    members: Mapping[str, Sequence[str]], links: Collection[tuple[str, str]]
) -> dict[str, Point]:
    """Place each provider and its members: the endsystems that are no providers themselves."""
    names, count = list(members), len(members)
    if not (links and 3 < count <= _MANY):
        return _rings(members)
    sizes = np.array([len(members[name]) for name in names])
    room = 0.55 * np.sqrt(sizes) + 0.45 * (sizes > 0)
    index = {name: k for k, name in enumerate(names)}
    a, b = np.array([(index[source], index[target]) for source, target in links]).T
    points = _unfolded(coo_array((1 + room[a] + room[b], (a, b)), shape=(count, count)))
    if count > _FEW and len(links) <= _SPARSE * count:
        return _clusters(members, points, room)
    around = np.argsort(np.arctan2(points[:, 1], points[:, 0]), kind="stable")
    return _rings({names[k]: members[names[k]] for k in around})


def _unfolded(lengths: coo_array) -> FloatMatrix:
    """Return points about as far apart as they are along the links, by stress majorisation."""
    far = csgraph.shortest_path(lengths.tocsr(), directed=False)
    far[np.isinf(far)] = 1.2 * far[np.isfinite(far)].max()
    centred = far**2 - (far**2).mean(axis=0)
    values, vectors = np.linalg.eigh(centred.mean(axis=1, keepdims=True) - centred)
    start = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]]) / 2)
    # Sites with the same neighbours start at one point, from which nothing would part them.
    points = start + np.random.default_rng(0).normal(0, 0.1, start.shape)
    pull = np.divide(1, far, out=np.zeros_like(far), where=far > 0)
    weights = pull**2
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(far))
    for _ in range(_ROUNDS):
        x, y = points.T
        push = pull / np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), 1e-9)
        points = inverse @ (push.sum(axis=1)[:, None] * points - push @ points)
    return points


def _clusters(
    members: Mapping[str, Sequence[str]], points: FloatMatrix, room: Floats
) -> dict[str, Point]:
    places = {}
    for (provider, sites), (x, y), radius in zip(members.items(), points, room):
        places[provider] = (x, y)
        for k, site in enumerate(sites):
            angle = np.arctan2(y, x) + k * _GOLDEN_ANGLE
            away = radius * np.sqrt((k + 2) / (len(sites) + 1))
            places[site] = (x + away * np.cos(angle), y + away * np.sin(angle))
    return places


def _rings(members: Mapping[str, Sequence[str]]) -> dict[str, Point]:
    """Put providers on an inner ring, each facing its endsystems on an outer ring."""
    total, places, start = sum(map(len, members.values())), {}, 0.0
    gap = max(1, total / len(members) / 2)
    step = 2 * np.pi / (total + gap * len(members))
    inner = 0.6 if len(members) > 1 else 0

    def at(radius: float, angle: float) -> Point:
        return _STRETCH * radius * np.cos(angle), radius * np.sin(angle)

    for provider, sites in members.items():
        width = len(sites) + gap
        middle = start + step * width / 2
        places[provider] = at(inner, middle)
        for k, site in enumerate(sites):
            depth = 0.2 * (k * _GOLDEN_ANGLE / (2 * np.pi) % 1) if total > _ON_ONE_RING else 0
            places[site] = at(1 - depth, middle + step * (k - (len(sites) - 1) / 2))
        start += step * width
    return places


def completed(
    known: Mapping[str, Point], links: Collection[tuple[str, str]], names: Sequence[str]
) -> dict[str, Point]:
    """Place the sites that lack a position near those that they are linked to."""
    places, points = dict(known), np.array([*known.values()])
    nudge = 0.03 * (np.ptp(points, axis=0).max() or 1)
    while missing := [name for name in names if name not in places]:
        near: dict[str, list[Point]] = {}
        for a, b in links:
            for site, other in ((a, b), (b, a)):
                if site not in places and other in places:
                    near.setdefault(site, []).append(places[other])
        for site, others in (near or dict.fromkeys(missing, points.tolist())).items():
            angle = len(places) * _GOLDEN_ANGLE
            x, y = np.mean(others, axis=0)
            places[site] = (x + nudge * np.cos(angle), y + nudge * np.sin(angle))
    return places
