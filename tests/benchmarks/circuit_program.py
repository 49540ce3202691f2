"""Circuit design as a mixed-integer program, and two general solvers for it."""

import math
import warnings
from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from son_meta.overlay.data.routing import offers_by_link

DELAY_UNIT = 1e-3
"""CP-SAT has only whole numbers, so it rounds a route's delay up to a multiple of this."""


class Program:
    """The whole problem, with nothing relaxed.

    Traffic between providers is the flow formulation of hub location, by sender. Each pair of
    providers has one binary path. Paths imply open links and providers one by one, not through a
    sum, and enough links must be open to connect the providers.
    """

    def __init__(self, instance):
        self.instance, self.cost, self.top, self.whole, self.rows = instance, [], [], [], []
        offers = offers_by_link(instance)[1]
        linked = np.isfinite(instance.transport) & ~np.eye(len(instance.providers), dtype=bool)
        for p, q in offers:
            linked[p, q] = linked[q, p] = True
        self.arcs = [*map(tuple, np.argwhere(linked).tolist())]
        links = sorted({(min(arc), max(arc)) for arc in self.arcs})
        self.link = {link: self.variable() for link in links}
        self.hops, self.loads = {}, defaultdict(list)
        self._add_providers()
        for pair, (traffic, active) in self._add_traffic().items():
            self._add_route(pair, traffic, active)
        for link in self.link:
            self._add_link(link, offers.get(link, []))
        self._add_delays()

    def variable(self, cost=0.0, top=1.0, whole=True):
        self.cost.append(cost)
        self.top.append(top)
        self.whole.append(whole)
        return len(self.cost) - 1

    def at_most(self, terms, high=0.0):
        self.rows.append((terms, -math.inf, high))

    def equal(self, terms, value=0.0):
        self.rows.append((terms, value, value))

    def arrays(self):
        """Return the matrix of the rows, and their lower and upper limits."""
        terms, low, high = zip(*self.rows)
        columns, factors = zip(*(term for row in terms for term in row))
        rows = np.repeat(np.arange(len(terms)), [*map(len, terms)])
        matrix = csr_matrix((factors, (rows, columns)), (len(terms), len(self.cost)), float)
        return matrix, np.array(low, float), np.array(high, float)

    def design(self, values):
        """Return a solution as `evaluate` takes it."""
        names, routes = self.instance.providers, []
        u = [max(options, key=lambda p: values[options[p]]) for options in self.x]
        for p, q in {(u[i], u[k]) for i, k in zip(*self.instance.demand.nonzero()) if u[i] != u[k]}:
            after, path = (
                dict(arc for arc, hop in self.hops[p, q].items() if values[hop] > 0.5),
                [p],
            )
            while path[-1] in after and len(path) <= len(names):
                path.append(after[path[-1]])
            routes.append([names[hop] for hop in path])
        return {"assignment": self.instance.assignment(u), "routes": routes}

    def hints(self, design):
        """Return the values of the attachments and paths in a design."""
        index, hints = self.instance.providers.index, {}
        for site, options in zip(self.instance.endsystems, self.x):
            hints |= {x: p == index(design["assignment"][site]) for p, x in options.items()}
        paths = [[*map(index, path)] for path in design["routes"]]
        taken = {(path[0], path[-1]): set(pairwise(path)) for path in paths}
        for pair, hops in self.hops.items():
            hints |= {hop: arc in taken.get(pair, ()) for arc, hop in hops.items()}
        return hints

    def _add_providers(self):
        instance = self.instance
        self.x = [
            {p: self.variable(cost) for p, cost in enumerate(costs) if cost < math.inf}
            for costs in instance.attachment_cost.tolist()
        ]
        self.used = [self.variable(fee) for fee in instance.relay_fee]
        opened = [self.variable(fee) for fee in instance.provider_fee - instance.relay_fee]
        for options in self.x:
            self.equal([(x, 1) for x in options.values()], 1)
        for p, capacity in enumerate(instance.provider_capacity):
            members = [(x[p], sent) for x, sent in zip(self.x, instance.sent) if p in x]
            for x, _ in members:
                self.at_most([(x, 1), (opened[p], -1)])
            self.at_most([(opened[p], 1), *((x, -1) for x, _ in members)])
            self.at_most([(opened[p], 1), (self.used[p], -1)])
            if capacity < math.inf:
                self.at_most([*members, (opened[p], -capacity)])
        self.at_most([(y, 1) for y in opened], instance.max_providers or len(opened))
        parts = csgraph.connected_components(instance.demand, directed=False)[0]
        self.at_most([*((y, 1) for y in self.used), *((y, -1) for y in self.link.values())], parts)

    def _add_traffic(self):
        """Return each pair's traffic, as terms of a variable or None and a most, and its switch."""
        x, pairs = self.x, defaultdict(lambda: ([], self.variable()))
        for i, row in enumerate(self.instance.demand.toarray()):
            partners = [(k, row[k]) for k in np.flatnonzero(row) if k != i]
            wanted = defaultdict(list)
            for k, demand in partners:
                for q in x[k]:
                    wanted[q].append((x[k][q], demand))
            settled = len(x[i]) == 1 and all(len(x[k]) == 1 for k, _ in partners)
            most = {q: sum(demand for _, demand in terms) for q, terms in wanted.items()}
            z = {(p, q): self.variable(0, most[q], False) for p in x[i] for q in wanted}
            total = sum(demand for _, demand in partners)
            for p in x[i]:
                self.equal([(x[i][p], -total), *((z[p, q], 1) for q in wanted)])
            for q in wanted:
                self.equal([*wanted[q], *((z[p, q], -1) for p in x[i])])
            for (p, q), flow in z.items():
                if p != q:
                    traffic, active = pairs[p, q]
                    traffic.append((None if settled else flow, most[q]))
                    self.at_most([(flow, 1), (active, -most[q])])
                    for there, _ in wanted[q]:
                        self.at_most([(x[i][p], 1), (there, 1), (active, -1)], 1)
        return pairs

    def _add_route(self, pair, traffic, active):
        start, end = pair
        most, varying = sum(most for _, most in traffic), any(z is not None for z, _ in traffic)
        hops = {(p, q): self.variable() for p, q in self.arcs if p != end and q != start}
        self.hops[pair], path, flow, leaving = hops, *(defaultdict(list) for _ in range(3))
        path[start], path[end] = [(active, -1)], [(active, 1)]
        for (p, q), hop in hops.items():
            path[p].append((hop, 1))
            path[q].append((hop, -1))
            leaving[p].append((hop, 1))
            if p < q or (q, p) not in hops:
                both = [(hops[arc], 1) for arc in [(p, q), (q, p)] if arc in hops]
                self.at_most([*both, (self.link[min(p, q), max(p, q)], -1)])
            if varying:
                carried = self.variable(0, most, False)
                self.at_most([(carried, 1), (hop, -most)])
                flow[p].append((carried, 1))
                flow[q].append((carried, -1))
            self.loads[p, q].append((carried, 1) if varying else (hop, most))
        for p, terms in path.items():
            self.equal(terms)
            self.at_most([*leaving[p], (self.used[p], -1)])
            sign = (p == start) - (p == end)
            if varying:
                supply = [(z, -sign) for z, _ in traffic if sign and z is not None]
                self.equal(flow[p] + supply, sign * sum(m for z, m in traffic if z is None))

    def _add_link(self, link, offers):
        instance, ways = self.instance, [link, link[::-1]]
        total = float(instance.demand.sum())
        sizes = [min(offer.size, total) for offer in offers]
        counts = [
            self.variable(offer.fee, min(offer.most, math.ceil(total / size)))
            for offer, size in zip(offers, sizes)
        ]
        groups = [ways] if instance.shared_circuits else [[way] for way in ways]
        metered = [way for way in ways if instance.transport[way] < math.inf]
        if not metered:
            self.at_most([(self.link[link], 1), *((count, -1) for count in counts)])
        for price in {offer.price for offer in offers}:
            room = [(n, -size) for n, size, o in zip(counts, sizes, offers) if o.price == price]
            carried = {way: self.variable(price, total, False) for way in ways}
            for group in groups:
                self.at_most([*room, *((carried[way], 1) for way in group)])
            for way in ways:
                self.loads[way].append((carried[way], -1))
        for way in metered:
            self.loads[way].append((self.variable(instance.transport[way], total, False), -1))
        for way in ways:
            self.equal(self.loads[way])

    def _add_delays(self):
        instance, flows = self.instance, self.instance.demand.tocoo()
        access = instance.access_delay
        access = np.zeros(instance.access.shape) if access is None else access
        between = instance.transport_delay
        between = np.zeros(instance.transport.shape) if between is None else between
        allowances = defaultdict(list)
        for i, k, limit in zip(flows.row, flows.col, instance.demand_limits):
            for p, q in ((p, q) for p in self.x[i] for q in self.x[k] if i != k or p == q):
                left = limit - access[i, p] - access[k, q] if limit < math.inf else limit
                if left < 0:
                    self.at_most([(self.x[i][p], 1), (self.x[k][q], 1)], 1)
                elif p != q:
                    allowances[p, q].append((left, self.x[i][p], self.x[k][q]))
        for pair, demands in allowances.items():
            if min(demands)[0] == math.inf:
                continue
            terms = [(hop, between[arc]) for arc, hop in self.hops[pair].items()]
            longest = min(max(demands)[0], sum(delay for _, delay in terms))
            taken = self.variable(0, math.ceil(longest / DELAY_UNIT), False)
            self.at_most([*terms, (taken, -DELAY_UNIT)])
            for left, here, there in demands:
                if (slack := longest - left) > 0:
                    terms = [(taken, DELAY_UNIT), (here, slack), (there, slack)]
                    self.at_most(terms, left + 2 * slack)


def highs(program, seconds, seed, start):
    """HiGHS through SciPy, which takes no start. Return its values or None, and its bound."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    options = {"time_limit": seconds, "mip_rel_gap": 1e-9, "threads": 1, "random_seed": seed}
    with warnings.catch_warnings(action="ignore"):  # SciPy passes on options that it does not know.
        result = milp(
            program.cost,
            constraints=LinearConstraint(*program.arrays()),
            integrality=program.whole,
            bounds=Bounds(0, program.top),
            options=options,
        )
    return result.x, result.get("mip_dual_bound")


def cp_sat(program, seconds, seed, start):
    """CP-SAT with a hint, and with its whole portfolio, LNS included, taking turns on one core."""
    from ortools.linear_solver.python import model_builder_helper as ortools

    matrix, low, high = program.arrays()
    model, solver = ortools.ModelBuilderHelper(), ortools.ModelSolverHelper("sat")
    top, cost = np.array(program.top, float), np.array(program.cost, float)
    model.fill_model_from_sparse_data(np.zeros(len(top)), top, cost, low, high, matrix)
    whole_demand = not (program.instance.demand.data % 1).any()
    for variable, whole in enumerate(program.whole):
        model.set_var_integrality(variable, whole or whole_demand)
    for variable, value in program.hints(start).items() if start else ():
        model.add_hint(variable, float(value))
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters(
        f"num_workers:1 interleave_search:true random_seed:{seed} mip_max_bound:1e12 "
        f"mip_var_scaling:{1 if whole_demand else 1000}"
    )
    solver.solve(model)
    if not solver.has_solution():
        return None, None
    return solver.variable_values(), solver.best_objective_bound()
