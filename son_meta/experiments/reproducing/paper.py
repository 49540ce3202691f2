"""The settings and printed numbers of section 5 of the paper.

S. L. Vieira, "Using Metaheuristics for Topological Design of Service Overlay Networks".
"""

COOLING = 0.95
K = 2
"""Rep_max = k·M·N."""

SMALL = 9
"""M and N in Table 1."""
TABLE_1_RUNS = 100
TABLE_1 = {10: (6.59, 1), 20: (4.44, 3), 30: (1.41, 4), 40: (0.02, 7), 50: (0.02, 9)}
"""By Rep_max: the mean percent above the optimum, and the optima found."""

SIZES = tuple(range(10, 101, 10))
"""M in Table 2, and N in the figures."""
HIT_PERCENT = 99
FEW_PROVIDERS = 10
TABLE_2 = {
    "N = M": dict(zip(SIZES, (200, 800, 1800, 3200, 5000, 7200, 8800, 12800, 16200, 20000))),
    "N = 10": dict(zip(SIZES, (200, 400, 600, 800, 1000, 1200, 1400, 1600, 1800, 2000))),
}
"""By series and M: the Rep_max that finds the optimum HIT_PERCENT times in a hundred."""

ENDSYSTEMS = 100
"""M in the figures."""
EDGE_PROBABILITIES = (0.1, 0.5, 0.9)
ACCESS_SHARES = {4: 0.9, 5: 0.5}
"""p_α, by the number of the figure."""
