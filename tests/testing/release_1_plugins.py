"""Algorithms as they could be written for release 1, where every solution was feasible."""

import math

import numpy as np

from son_meta import Algorithm, hookimpl


def one_scan(search):
    """Its work is bounded, so it never asks whether it may go on."""
    deltas = search.scan()
    if len(deltas) and deltas.min() < 0:
        search.apply(search.move(int(deltas.argmin())))


def random_walk(search):
    while search.running():
        search.apply(search.sample())


def steepest_restarts(search):
    while search.running():
        deltas = search.scan()
        if len(deltas) and deltas.min() < 0:
            search.apply(search.move(int(deltas.argmin())))
        else:
            search.randomise()


def raw_vectors(search):
    while search.running():
        kept, cost = search.solution(), search.cost
        trial = kept.copy()
        trial[search.rng.below(search.size)] = search.rng.below(search.choices)
        search.load(trial)
        if not search.cost <= cost:
            search.load(kept)


def breeding(search):
    while search.running():
        search.randomise()
        search.recombine(search.solution(), search.best_solution())
        wish = search.solution()
        wish[search.rng.below(search.size)] = -1
        search.repair(wish)


def one_construction(search):
    search.clear()
    costs = np.empty(search.choices)
    for position in range(search.size):
        search.price(position, costs)
        if costs.min() < math.inf:
            search.place(position, int(costs.argmin()))
    search.repair(search.solution())


def root_of_cost(search):
    """No cost was negative."""
    while search.running():
        move = search.sample()
        if search.delta(move) < math.sqrt(search.cost):
            search.apply(move)


@hookimpl
def son_meta_algorithms():
    plain = (one_scan, random_walk, steepest_restarts, raw_vectors, root_of_cost)
    return [
        *(Algorithm(function.__name__, function) for function in plain),
        Algorithm("breeding", breeding, needs=["recombine", "repair"]),
        Algorithm("one_construction", one_construction, needs=["clear", "repair"], constructs=True),
    ]
