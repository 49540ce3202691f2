"""Does `tune` beat the defaults, random search and SMAC3 on instances that none of them saw?

python -m tests.benchmarks.tuning [TUNER_SEEDS [FIRST_SEED [RUNS]]]

Every budget is in evaluations, so the machine's load changes nothing.
"""

import contextlib
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy import stats

import son_meta
from son_meta.experiments.tuning.validation import round_sizes
from son_meta.overlay import generate
from tests.benchmarks.common import header, row
from tests.dial import InlineExecutor

TRAINING, TRAINING_RUNS, TEST, TEST_RUNS = 8, 1, 24, 6
REFERENCE_EFFORT = 300
"""An instance's reference is the best of all runs, and of `auto` with this many budgets."""
RANGES = {"t_f": ("0.0001x", "0.01x")}
OURS = "`tune`"


class Task(NamedTuple):
    name: str
    training: list
    test: list
    evaluations: int

    def cost(self, problem, chosen, seed):
        """An infeasible run costs twice what its solution would."""
        algorithm, params, mix = chosen
        options = {"params": params, "neighbourhoods": mix, "evaluations": self.evaluations}
        try:
            return son_meta.solve(problem, algorithm, seed=seed, **options).cost
        except son_meta.InfeasibleError as error:
            return 2 * error.result.cost

    def test_costs(self, chosen):
        """Return a row for each held-out instance. Every setting meets the same seeds."""
        seeds = np.arange(TEST * TEST_RUNS).reshape(TEST, TEST_RUNS).tolist()
        return np.array([[self.cost(p, chosen, s) for s in k] for p, k in zip(self.test, seeds)])

    def long_runs(self, problems):
        effort = REFERENCE_EFFORT * self.evaluations
        return np.array([[son_meta.solve(p, evaluations=effort).cost] for p in problems])


def tasks():
    makers = {
        "circuits": (lambda seed: generate(40, 12, circuits=True, seed=seed), 1_000),
        "CVRP": (lambda seed: son_meta.generate("cvrp", 50, seed=seed), 6_000),
    }
    for name, (make, evaluations) in makers.items():
        problems = [make(seed) for seed in range(TRAINING + TEST)]
        yield Task(name, problems[:TRAINING], problems[TRAINING:], evaluations)


class Spent(Exception):
    pass


def ours(task, runs, seed, sampler):
    """Return the tuning with the most trials whose search and race stay within `runs`."""
    made, affordable = [], [0]
    options = {"evaluations": task.evaluations, "hold_out": 0, "runs": TRAINING_RUNS, "seed": seed}
    options |= {"weights": True, "ranges": RANGES, "sampler": sampler}

    def watch(snapshot):
        count = len(snapshot.trials)
        if len(made) + sum(round_sizes(count, count)) * snapshot.plan.size > runs:
            raise Spent
        affordable[0] = count

    opener = "son_meta.experiments.tuning.tune.open_executor"
    inline = mock.patch(opener, lambda **_: InlineExecutor(made))
    with inline, tempfile.TemporaryDirectory() as folder:
        options["store"] = Path(folder, "study.db")
        with contextlib.suppress(Spent):
            son_meta.tune(task.training, trials=runs, on_progress=watch, **options)
        return son_meta.tune(task.training, trials=affordable[0], **options)


def at_once(forest, configs, features, log_y):
    """What SMAC3's forest predicts, without the job for each tree and instance that slows it."""
    rows = np.hstack([configs.repeat(len(features), 0), np.tile(features, (len(configs), 1))])
    rows = rows.astype(np.float32)
    trees = np.array([tree.tree_.predict(rows) for tree in forest.estimators_])
    return trees.reshape(len(trees), len(configs), -1).mean(axis=2).T


def smac3(task, runs, seed, design, references):
    """Return SMAC3's incumbent in the same space, from the same defaults, minimising the gap."""
    from ConfigSpace import ConfigurationSpace, Float
    from smac import AlgorithmConfigurationFacade, Scenario
    from smac.model.random_forest.random_forest import EPMRandomForest

    defaults = {"t_0": "1x", "t_f": "0.0001x", "r_c": 0.95, "rep_max": "2x"}
    first = design.point(defaults | {f"weight.{k}": w for k, w in design.weights.items()})
    space = ConfigurationSpace(seed=seed)
    space.add(
        [Float(d.name, (d.low, d.high), default=first[d.name], log=d.log) for d in design.space]
    )

    def gap(config, instance, seed):
        cost = task.cost(task.training[int(instance)], design.run(design.values(config)), seed)
        return 100 * (cost / references[int(instance), 0] - 1)

    features = {str(k): [float(k), float(cost)] for k, (cost,) in enumerate(references)}
    with tempfile.TemporaryDirectory() as folder:
        options = {"instances": list(features), "instance_features": features, "seed": seed}
        scenario = Scenario(space, n_trials=runs, output_directory=Path(folder), **options)
        # Neither limit can bind. They spare it from setting aside room for a million leaves.
        facade = AlgorithmConfigurationFacade
        model = facade.get_model(scenario)
        model._rf_opts |= {"max_leaf_nodes": runs, "n_jobs": 1}
        intensifier = facade.get_intensifier(scenario, max_config_calls=runs)
        smac = facade(scenario, gap, model=model, intensifier=intensifier, logging_level=False)
        with (
            mock.patch.object(smac.optimizer, "save"),  # It would rewrite its files after each run.
            mock.patch.object(
                EPMRandomForest, "predict_marginalized_over_instances_batch", at_once
            ),
        ):
            return design.run(design.values(smac.optimize()))


def measure(task, seeds, runs):
    """Return the held-out costs, by tuner and tuner seed."""
    found, adopted = {"random search": [], "SMAC3": [], OURS: []}, 0
    references = task.long_runs(task.training)
    for seed in seeds:
        for name, sampler in (("random search", "random"), (OURS, "tpe")):
            tuning = ours(task, runs, seed, sampler)
            design = tuning.plan.design
            found[name].append(task.test_costs(design.run(tuning.winner.trial.setting.params)))
        adopted += tuning.improved
        found["SMAC3"].append(task.test_costs(smac3(task, runs, seed, design, references)))
    print(f"\n{task.name}: {len(design.space)} tuned; {adopted} of {len(seeds)} adopted\n")
    return {"the defaults": [task.test_costs(("sa", {}, None))] * len(seeds), **found}


def main(seeds=5, first=0, runs=500):
    for task in tasks():
        costs = measure(task, range(first, first + seeds), runs)
        every = [own for by_seed in costs.values() for own in by_seed]
        best = np.hstack([task.long_runs(task.test), *every]).min(axis=1, keepdims=True)
        gaps = {
            name: 100 * (np.array(own) / best - 1).mean(axis=(1, 2)) for name, own in costs.items()
        }
        header("setting", "gap", "by tuner seed", f"{OURS} over it", "difference, 95% interval")
        for name, own in gaps.items():
            ahead = gaps[OURS] - own
            margin = stats.t.ppf(0.975, seeds - 1) * stats.sem(ahead) if seeds > 1 else np.inf
            interval = f"{ahead.mean() - margin:+.2f} to {ahead.mean() + margin:+.2f}"
            against = (
                ("", "") if name == OURS else (f"{gaps[OURS].mean() / own.mean():.2f}×", interval)
            )
            row(name, f"{own.mean():.2f}%", " ".join(f"{gap:.2f}" for gap in own), *against)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
