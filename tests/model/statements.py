"""Models that use every shape and form, each with its cost written out by hand."""

import itertools

import numpy as np

from son_meta import Lists, Model, Order, Values, constraint, move, objective

FORMS = ("solution", "item", "term", "step", "total", "list")
SHAPES = ("values", "order", "cycle", "lists", "depot", "alike")


class Data(Model):
    def __init__(self, shape, seed):
        rng = np.random.default_rng(seed)
        self.size = size = int(rng.integers(1, 9))
        count = size if shape in ("order", "cycle") else int(rng.integers(1, 5))
        pinned = {}
        if shape != "alike" and rng.random() < 0.3:
            items = rng.permutation(size)[: rng.integers(1, 3)].tolist()
            pinned = dict(zip(items, np.resize(rng.permutation(count), 2).tolist()))
        self.shape = {
            "values": lambda: Values(size, count, pinned=pinned),
            "order": lambda: Order(size, pinned=pinned),
            "cycle": lambda: Order(size, cycle=True, pinned=pinned),
            "lists": lambda: Lists(size, count, pinned=pinned),
            "depot": lambda: Lists(size, count, depot=True, pinned=pinned),
            "alike": lambda: Lists(size, depot=True),
        }[shape]()
        self.form, self.pinned, self.maximise = shape, pinned, bool(rng.integers(2))
        self.prices = rng.integers(-90, 90, (10, 10)) / 10
        if rng.random() < 0.5:
            self.prices = self.prices + self.prices.T
        self.scopes = [rng.integers(0, size, rng.integers(1, 4)).tolist() for _ in range(8)]
        self.loads = rng.integers(0, 9, size if shape == "alike" else (size, count)) / 10
        self.bulk = rng.integers(0, 9, size)


class Methods:
    def whole(self, solution):
        total = 0.0
        for k in range(len(solution)):
            total += self.prices[k, solution[k]] ** 2 / (1 + solution[0])
        return total - 30

    def whole_lists(self, lists):
        longest = 0.0
        for items in lists:
            longest = max(longest, len(items) + (self.prices[0, items[0]] if len(items) else 0.0))
        return longest - 3

    def single(self, item, value):
        return self.prices[item, value]

    def term(self, term, values):
        return np.floor(self.prices[term, 0]) * (values[0] == values[-1]) + len(values) - 2

    def ranked_term(self, term, values):
        return self.prices[values[0], values[-1]] * term

    def step(self, item, following):
        return self.prices[item, following]

    def total(self, value, load):
        return load**2 - 0.3 + (load > 0)

    def totals(self, value, sums):
        return sums[0] * sums[1] - 4

    def row(self, number, items):
        return self.prices[items[0], items[-1]] + len(items) ** 2

    def shuffle(self, solution, rng):
        rng.shuffle(solution[rng.below(len(solution)) :])

    def deal(self, lists, rng):
        source, target = lists[rng.below(len(lists))], lists[rng.below(len(lists))]
        if len(source):
            target.insert(0, source.pop())


def method(name):
    """Return a copy, since a function takes only one mark."""
    source = getattr(Methods, name)
    return type(source)(source.__code__, source.__globals__, name)


def forms_of(shape):
    barred = {"values": ("step", "list"), "alike": ("item",)}
    barred |= dict.fromkeys(("order", "cycle"), ("total", "list"))
    return [form for form in FORMS if form not in barred.get(shape, ())]


def stated(shape, objectives, constraints, seed):
    """Return a random instance with an objective and a constraint of each of some forms."""
    lists = shape in ("lists", "depot", "alike")
    members = {"own": move(method("deal" if lists else "shuffle"))}
    for role, forms in ((objective, objectives), (constraint, constraints)):
        plain = role is constraint or shape == "alike"
        for form in forms:
            name, of = {
                "solution": ("whole_lists" if lists else "whole", ()),
                "item": ("single", ()),
                "term": ("term" if plain else "ranked_term", "scopes"),
                "step": ("step", ()),
                "total": ("total", "loads") if role is objective else ("totals", ("loads", "bulk")),
                "list": ("row", ()),
            }[form]
            members[f"{role.__name__}_{form}"] = role(per=form, of=of)(method(name))
    return type("Stated", (Data,), members)(shape, seed)


def by_hand(model, assignment):
    """Return the objective and the violations of an assignment, with none of son-meta's code."""
    form, size = model.form, model.size
    rows = [assignment] if form in ("order", "cycle") else assignment
    if form == "values":
        values, count = assignment, len(model.shape._values)
    elif form in ("order", "cycle"):
        values, count = [assignment.index(item) for item in range(size)], 0
    else:
        values = [next(k for k, row in enumerate(rows) if item in row) for item in range(size)]
        count = len(rows)
    assert all(values[item] == value for item, value in model.pinned.items())

    def calls(name):
        if name.endswith("solution"):
            return [(assignment,)]
        if name.endswith("item"):
            return list(enumerate(values))
        if name.endswith("term"):
            return [(k, [values[item] for item in scope]) for k, scope in enumerate(model.scopes)]
        if name.endswith("list"):
            return [(k, row) for k, row in enumerate(rows) if row]
        if name.endswith("step"):
            ends = {"cycle": lambda row: row + row[:1] * (len(row) > 1)}
            ends |= dict.fromkeys(("depot", "alike"), lambda row: [-1, *row, -1] if row else [])
            return [step for row in rows for step in itertools.pairwise(ends.get(form, list)(row))]
        groups = [[item for item in range(size) if values[item] == k] for k in range(count)]
        loads = [
            round(sum(model.loads[i] if form == "alike" else model.loads[i, k] for i in group), 6)
            for k, group in enumerate(groups)
        ]
        bulks = [sum(model.bulk[group]) for group in groups]
        return list(enumerate(loads if name.startswith("objective") else zip(loads, bulks)))

    names = [name for name in vars(type(model)) if name.startswith(("objective", "constraint"))]
    results = {name: [getattr(model, name)(*call) for call in calls(name)] for name in names}
    value = sum(sum(results.pop(name)) for name in names if name.startswith("objective"))
    return value, {name: sum(max(0, x) for x in found) for name, found in results.items()}
