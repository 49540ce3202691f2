"""What the page tells of a site that is chosen, as JSON in which a site is its place in a list."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from son_meta.overlay.designs.design import Design
from son_meta.overlay.designs.purchases import Purchase
from son_meta.overlay.report.numbers import spelt
from son_meta.overlay.report.subject import Subject
from son_meta.wording import printable

_MOST_PARTNERS = 60
_MOST_ROWS = 70_000
_MOST_HOPS = 400_000
_MOST_LINKS = 20_000
"""These keep the page for 10,000 endsystems to a few megabytes."""


def site_facts(subject: Subject, names: Sequence[str]) -> dict[str, Any]:
    """A site's `partners` are its count of them, then the busiest as [site, out, back]."""
    design, index = subject.design, {name: k for k, name in enumerate(names)}
    instance, flows = design.instance, design.instance.demand.tocoo()
    own = np.array([index[site] for site in instance.endsystems])
    home = {index[site]: index[provider] for site, provider in design.assignment.items()}
    homes, shape = np.array([home[k] for k in own.tolist()]), (len(names), len(names))
    demand, between = (
        coo_array((flows.data, (at[flows.row], at[flows.col])), shape).tocsr()
        for at in (own, homes)
    )
    most = max(1, min(_MOST_PARTNERS, _MOST_ROWS // len(names)))
    partners, peers, paths = _busiest(demand, most), _busiest(between, most), _Paths(design, index)
    pairs = []
    for rank in range(1, most + 1):
        ends = [(home[k], home[row[rank][0]]) for k, row in partners.items() if rank < len(row)]
        pairs.append(ends + [(k, row[rank][0]) for k, row in peers.items() if rank < len(row)])
    listed = paths.add_while_room(pairs)
    return {
        "units": {
            "cost": printable(subject.cost_unit),
            "traffic": printable(subject.bandwidth_unit),
        },
        "home": home,
        "before": {index[m.endsystem]: printable(m.before) for m in subject.moves},
        "partners": {k: row[: listed + 1] for k, row in partners.items()},
        "peers": {k: row[: listed + 1] for k, row in peers.items()},
        "routes": [*paths.found.values()],
        "accessDelay": _access_delays(design, index),
        "routeDelay": paths.delays,
        "providers": _providers(subject, index),
        **_links(subject.purchases, index),
    }


def _busiest(demand: csr_array, most: int) -> dict[int, list[Any]]:
    back = demand.T.tocsr()
    both, rows = (demand + back).tocsr(), {}
    for k in np.flatnonzero(np.diff(both.indptr)).tolist():
        span = slice(both.indptr[k], both.indptr[k + 1])
        others = both.indices[span][np.argsort(-both.data[span], kind="stable")[:most]].tolist()
        out, came = (_row(way, k) for way in (demand, back))
        busiest = ([j, _short(out.get(j, 0)), _short(came.get(j, 0))] for j in others)
        rows[k] = [int(span.stop - span.start), *busiest]
    return rows


def _row(matrix: csr_array, k: int) -> dict[int, float]:
    span = slice(matrix.indptr[k], matrix.indptr[k + 1])
    return dict(zip(matrix.indices[span].tolist(), matrix.data[span].tolist()))


class _Paths:
    """The routes between those providers that the page will ask about."""

    def __init__(self, design: Design, index: Mapping[str, int]) -> None:
        self._instance = instance = design.instance
        self._site = {p: index[name] for p, name in enumerate(instance.providers) if name in index}
        self._provider = {site: p for p, site in self._site.items()}
        self._chosen = None
        if design.routes is not None:
            self._chosen = {
                (index[r[0]], index[r[-1]]): [index[n] for n in r] for r in design.routes
            }
        self.found: dict[tuple[int, int], list[int]] = {}

    def add_while_room(self, ranks: Sequence[Sequence[tuple[int, int]]]) -> int:
        """Add the routes both ways for each list of pairs in turn. Return how many were added."""
        hops = 0
        for count, pairs in enumerate(ranks):
            wanted = {pair for a, b in pairs for pair in ((a, b), (b, a)) if a != b}
            for pair in sorted(wanted - self.found.keys()):
                if hops <= _MOST_HOPS and (path := self._path(*pair)):
                    self.found[pair] = path
                    hops += len(path)
            if hops > _MOST_HOPS:
                return count
        return len(ranks)

    @property
    def delays(self) -> list[float | None] | None:
        if (times := self._instance.transport_delay) is None:
            return None
        paths = ([self._provider[site] for site in path] for path in self.found.values())
        return [_known(times[path[:-1], path[1:]].sum()) for path in paths]

    def _path(self, a: int, b: int) -> list[int] | None:
        if self._chosen is not None:
            return self._chosen.get((a, b))
        path = self._instance.route(self._provider[a], self._provider[b])
        # A direction with no traffic may lead through providers that are not in use.
        return [self._site[p] for p in path] if self._site.keys() >= set(path) else None


def _access_delays(design: Design, index: Mapping[str, int]) -> dict[int, float | None] | None:
    instance = design.instance
    if instance.access_delay is None:
        return None
    times = instance.access_delay[
        np.arange(len(instance.endsystems)), instance._attachments(design.assignment)
    ]
    return {index[site]: _known(time) for site, time in zip(instance.endsystems, times)}


def _providers(subject: Subject, index: Mapping[str, int]) -> dict[int, list[float | None]]:
    failures = {f.providers[0]: f for f in subject.failures if f.kind == "provider"}
    return {
        index[used.provider]: [
            None if number is None else _short(number)
            for number in (
                used.fee,
                used.load,
                used.capacity,
                used.relayed,
                *failures[used.provider][2:],
            )
        ]
        for used in subject.design.providers
    }


def _links(purchases: Sequence[Purchase], index: Mapping[str, int]) -> dict[str, Any]:
    """A link is [site, site, out, back, cost, terms], and the terms are a place in their list."""
    groups: dict[tuple[str, int, int], list[Purchase]] = defaultdict(list)
    for bought in sorted(purchases, key=lambda bought: -bought.cost):
        if (item := bought.item).target is not None:
            groups[item.kind, index[item.source], index[item.target]].append(bought)
    links: dict[str, list[Any]] = {"access": [], "transport": []}
    terms: dict[str, int] = {}
    for (kind, a, b), group in groups.items():
        sums = (_short(sum(column)) for column in zip(*((p.out, p.back, p.cost) for p in group)))
        words = printable(" + ".join(dict.fromkeys(map(_terms, group))))
        links[kind].append([a, b, *sums, terms.setdefault(words, len(terms))])
    cut = len(links["transport"]) > _MOST_LINKS
    return links | {"transport": links["transport"][:_MOST_LINKS], "cut": cut, "terms": [*terms]}


def _terms(bought: Purchase) -> str:
    item = bought.item
    size = spelt(item.size, "amount") or "unlimited"
    what = "by the unit" if item.fee is None else f"{bought.number:,} × {size}"
    return f"{what} from {item.isp}" if item.isp else what


def _short(value: float) -> float:
    value = round(float(value), 2) if value >= 1 else float(f"{value:.3g}")
    return int(value) if value.is_integer() and value < 1e15 else value


def _known(delay: float) -> float | None:
    return round(float(delay), 4) if np.isfinite(delay) else None
