/* The loop of the `sa` plugin on a dense, symmetric overlay instance, written out in C. */
#include <math.h>
#include <stdint.h>

static inline double uniform(uint64_t *state) {
    uint64_t z = (*state += 0x9E3779B97F4A7C15u);
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
    return (int64_t)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

/* traffic[i][p] is the demand, both ways, between i and the endsystems now on p. */
double anneal(int64_t m, int64_t n, const double *restrict attachment,
              const double *restrict route, const double *restrict demand,
              double *restrict traffic, int64_t *restrict design, int64_t *restrict best,
              double cost, double t, double r_c, int64_t levels, int64_t rep_max) {
    uint64_t state = 1;
    double best_cost = cost;
    for (int64_t level = 0; level < levels; level++, t *= r_c) {
        double coldness = 1 / t;
        for (int64_t rep = 0; rep < rep_max; rep++) {
            int64_t i = uniform(&state) * m, old = design[i], new = uniform(&state) * (n - 1);
            if (new == old) new = n - 1;
            double delta = attachment[i * n + new] - attachment[i * n + old];
            for (int64_t p = 0; p < n; p++)
                delta += traffic[i * n + p] * (route[new * n + p] - route[old * n + p]);
            double rise = (delta > 0 ? delta : 0) * coldness, chance = uniform(&state);
            if (chance * (1 + rise * rise) >= 1 || chance >= exp(-rise)) continue;
            for (int64_t k = 0; k < m; k++) {
                traffic[k * n + old] -= demand[i * m + k];
                traffic[k * n + new] += demand[i * m + k];
            }
            design[i] = new;
            cost += delta;
            if (cost < best_cost) {
                best_cost = cost;
                for (int64_t k = 0; k < m; k++) best[k] = design[k];
            }
        }
    }
    return best_cost;
}
