/* Whole numbers: take a violated row, and change the entry that does most for all rows. An entry
 * rests after a change, and rows that stay violated gain weight, so the walk leaves dead ends. */
#include "polytope.h"

#define HOLDS 16.0 /* in units of a row's rounding noise */
#define RESTING 1e100 /* added to the cost of changing an entry that rests */

typedef struct {
    const mx_system *system;
    double *value, *noise, *weight; /* by row */
    int *rests_until;               /* by column */
} walk;

typedef struct {
    int column;
    double by;
} change;

static double violation(const walk *w, int i, double value)
{
    double excess = mx_max(w->system->floor[i] - value, value - w->system->ceiling[i]);
    return excess > HOLDS * w->noise[i] ? excess : 0.0;
}

static int violated_row(const walk *w, mx_rng *rng)
{
    int m = w->system->n_rows;
    for (int left = m, i = m > 1 ? mx_below(rng, m) : 0; left--; i = i + 1 < m ? i + 1 : 0)
        if (violation(w, i, w->value[i]) > 0.0)
            return i;
    return -1;
}

static double cost_of(const walk *w, change c)
{
    const mx_sparse *columns = &w->system->columns;
    double cost = 0.0;
    for (int e = columns->start[c.column]; e < columns->start[c.column + 1]; e++) {
        int i = columns->index[e];
        double after = violation(w, i, w->value[i] + c.by * columns->value[e]);
        cost += w->weight[i] * (after - violation(w, i, w->value[i]));
    }
    return cost;
}

/* The cheapest change that takes row i towards its limits; its column is -1 if there is none. */
static change best_change(walk *w, int i, int now, const double *low, const double *high,
                          mx_rng *rng, const double *x)
{
    const mx_sparse *row = &w->system->rows;
    double needed = mx_clip(w->value[i], w->system->floor[i], w->system->ceiling[i]) - w->value[i];
    double least = INFINITY;
    int ties = 0, blind = now > 10 && mx_below(rng, 20) == 0;
    change best = {-1, 0.0};
    for (int e = row->start[i]; e < row->start[i + 1]; e++) {
        int j = row->index[e], up = (needed > 0.0) == (row->value[e] > 0.0);
        double room = up ? high[j] - x[j] : x[j] - low[j];
        if (!(room >= 1.0))
            continue;
        double exact = room > 1.0 ? mx_clip(fabs(needed / row->value[e]), 1.0, room) : 1.0;
        const double lengths[3] = {1.0, floor(exact), ceil(exact)};
        for (int k = 0; k < 3; k++) {
            if (k && lengths[k] == lengths[k - 1])
                continue;
            change c = {j, up ? lengths[k] : -lengths[k]};
            double cost = blind ? 0.0 : cost_of(w, c);
            cost = now < w->rests_until[j] ? RESTING * (2.0 + cost / (1.0 + fabs(cost))) : cost;
            ties = cost < least ? 1 : ties + (cost == least);
            if (cost < least || (cost == least && mx_below(rng, ties) == 0))
                least = cost, best = c;
        }
    }
    w->weight[i] += least >= 0.0;
    return best;
}

int mx_walk(const mx_system *system, const double *low, const double *high, const double *origin,
            mx_rng *rng, double *x)
{
    size_t m = (size_t)system->n_rows;
    walk w = {system, system->reals, system->reals + m, system->reals + 2 * m, system->wholes};
    int row = -1, steps = 200 + 4 * (int)mx_most_active(system->n_rows);
    for (int j = 0; j < system->n_columns; j++)
        w.rests_until[j] = origin != NULL && origin[j] != x[j] ? 12 : 0;
    for (size_t i = 0; i < m; i++)
        w.weight[i] = 1.0;
    for (int now = 0; now < steps; now++) {
        if (row < 0) { /* at the start, and at the end, when the sums have gathered rounding */
            for (int i = 0; i < system->n_rows; i++)
                w.value[i] = mx_row_value(system, i, x, w.noise + i);
            if ((row = violated_row(&w, rng)) < 0)
                return 1;
        }
        change c = best_change(&w, row, now, low, high, rng, x);
        if (c.column < 0)
            return 0;
        x[c.column] += c.by;
        w.rests_until[c.column] = now + 2 + mx_below(rng, 4);
        for (int e = system->columns.start[c.column]; e < system->columns.start[c.column + 1]; e++)
            w.value[system->columns.index[e]] += c.by * system->columns.value[e];
        row = violated_row(&w, rng);
    }
    return 0;
}
