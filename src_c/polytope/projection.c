/* Projection by Newton's method on the dual. With a multiplier for each row, the nearest point of
 * the box is clip(y - A' multipliers), so bounds cost nothing, and the linear systems are only as
 * large as the number of active rows. */
#include <string.h>

#include "polytope.h"

/* In units of a row's rounding noise. */
#define MARGIN 2.0     /* an inequality is aimed this far inside, so that it holds however summed */
#define CONSISTENT 12.0 /* a row that others imply may miss its target by this much */
#define HOLDS 16.0

#define DEPENDENT 1e-11 /* a pivot below this share of its diagonal entry counts as zero */

typedef struct {
    const mx_system *system;
    const double *low, *high;
    double *x, *unclipped, *shift; /* by column; a step of t takes t * shift from unclipped */
    double *multiplier, *residual, *noise; /* by row */
    double *step, *inverse_pivot, *reduced; /* by active row */
    double *factors;
    int *active, *first; /* by active row: the row, and where its line of the factors begins */
    int *place;          /* by row: its position among the active ones, or -1 */
    int n_active;
} dual;

typedef struct {
    int holds;    /* every row, but for rounding */
    int strictly; /* every inequality, as computed */
    int nearest;  /* each row with a multiplier is at its limit */
} verdict;

static int is_equality(const dual *d, int i) { return d->system->floor[i] == d->system->ceiling[i]; }

/* More rows than columns depend on each other, so then only the most violated one comes in. */
static void keep_one_newcomer(dual *d, int newcomer)
{
    d->n_active = 0;
    for (int i = 0; i < d->system->n_rows && d->n_active < MX_MOST_ACTIVE; i++)
        if (i == newcomer || d->multiplier[i] != 0.0 || is_equality(d, i))
            d->active[d->n_active++] = i;
}

/* A row is active if it has a multiplier, is an equality, or is violated. */
static verdict find_active_rows(dual *d, double margin)
{
    verdict found = {1, 1, 1};
    int newcomer = -1;
    double worst = -INFINITY;
    d->n_active = 0;
    for (int i = 0; i < d->system->n_rows; i++) {
        double value = mx_row_value(d->system, i, d->x, d->noise + i);
        double floor = d->system->floor[i], ceiling = d->system->ceiling[i];
        double excess = mx_max(floor - value, value - ceiling), band = HOLDS * d->noise[i];
        double inset = mx_min(margin * d->noise[i], 0.5 * (ceiling - floor));
        int upper = d->multiplier[i] == 0.0 ? value > ceiling : d->multiplier[i] > 0.0;
        found.holds &= excess <= band;
        found.strictly &= excess <= 0.0 || floor == ceiling;
        if (d->multiplier[i] == 0.0 && excess <= 0.0 && floor < ceiling)
            continue;
        d->residual[i] = value - (upper ? ceiling - inset : floor + inset);
        found.nearest &= fabs(d->residual[i]) <= band;
        if (d->n_active < MX_MOST_ACTIVE)
            d->active[d->n_active++] = i;
        if (d->multiplier[i] == 0.0 && floor < ceiling && excess - band > worst)
            newcomer = i, worst = excess - band;
    }
    if (d->n_active > d->system->n_columns)
        keep_one_newcomer(d, newcomer);
    return found;
}

static int is_free(const dual *d, int j)
{
    return d->unclipped[j] == d->x[j] && d->low[j] < d->high[j];
}

static double *line_of(const dual *d, int p) { return d->factors + (size_t)p * d->n_active; }

/* The lower triangle of A A' over the active rows and the free columns, from each line's first
 * entry on: chains of constraints give a narrow band. */
static void form_hessian(dual *d)
{
    const mx_sparse *rows = &d->system->rows, *columns = &d->system->columns;
    for (int i = 0; i < d->system->n_rows; i++)
        d->place[i] = -1;
    for (int p = 0; p < d->n_active; p++) {
        int i = d->active[p], first = p;
        double *line = line_of(d, p);
        d->place[i] = p;
        line[p] = 0.0;
        for (int e = rows->start[i]; e < rows->start[i + 1]; e++) {
            int j = rows->index[e];
            if (!is_free(d, j))
                continue;
            for (int c = columns->start[j]; c < columns->start[j + 1]; c++) {
                if (columns->index[c] > i)
                    break;
                int q = d->place[columns->index[c]];
                if (q < 0)
                    continue;
                while (first > q)
                    line[--first] = 0.0;
                line[q] += rows->value[e] * columns->value[c];
            }
        }
        d->first[p] = first;
    }
}

/* Newton's step by L D L'. A row that the others imply is left out if they also satisfy it. If
 * not, it gets a long step, which the line search cuts where some column comes off its bound. */
static void solve(dual *d)
{
    for (int p = 0; p < d->n_active; p++) {
        double *line = line_of(d, p), pivot = line[p], rest = d->residual[d->active[p]], size = 0.0;
        for (int q = d->first[p]; q < p; q++) {
            const double *above = line_of(d, q);
            double entry = line[q];
            for (int k = d->first[p] > d->first[q] ? d->first[p] : d->first[q]; k < q; k++)
                entry -= line[k] * above[k];
            line[q] = entry;
        }
        for (int q = d->first[p]; q < p; q++) {
            double factor = line[q] * d->inverse_pivot[q];
            pivot -= factor * line[q];
            rest -= factor * d->reduced[q];
            size += fabs(factor * d->reduced[q]);
            line[q] = factor;
        }
        d->reduced[p] = rest;
        d->inverse_pivot[p] = pivot > DEPENDENT * line[p] ? 1.0 / pivot : 0.0;
        d->step[p] = rest * d->inverse_pivot[p];
        if (d->inverse_pivot[p] == 0.0 &&
            fabs(rest) > CONSISTENT * d->noise[d->active[p]] + 1e-9 * size)
            d->step[p] = rest / (DEPENDENT * (line[p] > 0.0 ? line[p] : 1.0));
    }
    for (int p = d->n_active - 1; p > 0; p--)
        for (int q = d->first[p]; q < p; q++)
            d->step[q] -= line_of(d, p)[q] * d->step[p];
}

/* An inequality's multiplier must push inward: solves again without the rows that would not. */
static void find_step(dual *d)
{
    for (int before = -1; before != d->n_active;) {
        form_hessian(d);
        solve(d);
        before = d->n_active;
        d->n_active = 0;
        for (int p = 0; p < before; p++) {
            int i = d->active[p];
            if (d->multiplier[i] != 0.0 || is_equality(d, i) || !(d->step[p] * d->residual[i] < 0.0))
                d->active[d->n_active++] = i;
        }
    }
}

/* The dual's slope after a step of t, given its `slope` at zero; and how fast that falls there. */
static double slope_at(const dual *d, double slope, double t, double *curvature, int *can_move)
{
    *curvature = 0.0, *can_move = 0;
    for (int j = 0; j < d->system->n_columns; j++) {
        double shift = d->shift[j], wanted = t * shift - (d->unclipped[j] - d->x[j]);
        double least = d->x[j] - d->high[j], most = d->x[j] - d->low[j];
        double move = mx_clip(wanted, least, most);
        slope -= shift * move;
        *curvature += move == wanted ? shift * shift : 0.0;
        *can_move |= (shift > 0.0 && move < most) || (shift < 0.0 && move > least);
    }
    return slope;
}

/* Where the dual is highest along the step, up to `limit`. Infinite if the set is empty. */
static double line_search(const dual *d, double slope, double limit)
{
    double steepest = 0.0, above = INFINITY, curvature;
    for (int j = 0; j < d->system->n_columns; j++)
        steepest += d->shift[j] * d->shift[j];
    double below = slope / steepest, t = 1.0;
    if (!(below < limit))
        return limit;
    for (int round = 0; round < 60; round++) {
        int can_move;
        t = mx_min(t, limit);
        double rest = slope_at(d, slope, t, &curvature, &can_move);
        if (fabs(rest) <= 1e-6 * slope)
            return t;
        if (rest > 0.0 && (t == limit || !can_move))
            return limit;
        *(rest > 0.0 ? &below : &above) = t;
        t += rest / curvature;
        if (!(below < t && t < above))
            t = above < INFINITY ? sqrt(below) * sqrt(above) : 16.0 * below;
    }
    return below;
}

/* Returns whether it could take a step. */
static int advance(dual *d)
{
    const mx_sparse *rows = &d->system->rows;
    double slope = 0.0, limit = INFINITY;
    int blocking = -1;
    find_step(d);
    memset(d->shift, 0, (size_t)d->system->n_columns * sizeof(double));
    for (int p = 0; p < d->n_active; p++) {
        int i = d->active[p];
        slope += d->step[p] * d->residual[i];
        for (int e = rows->start[i]; e < rows->start[i + 1]; e++)
            d->shift[rows->index[e]] += d->step[p] * rows->value[e];
        double until_zero = -d->multiplier[i] / d->step[p];
        if (!is_equality(d, i) && until_zero > 0.0 && until_zero < limit)
            limit = until_zero, blocking = i;
    }
    double t = slope > 0.0 ? line_search(d, slope, limit) : INFINITY;
    if (!(t < INFINITY))
        return 0;
    for (int p = 0; p < d->n_active; p++) {
        int i = d->active[p];
        double before = d->multiplier[i], after = before + t * d->step[p];
        int ends = (i == blocking && t == limit) || (before * after < 0.0 && !is_equality(d, i));
        d->multiplier[i] = ends ? 0.0 : after;
    }
    for (int j = 0; j < d->system->n_columns; j++) {
        d->unclipped[j] -= t * d->shift[j];
        d->x[j] = mx_clip(d->unclipped[j], d->low[j], d->high[j]);
    }
    return 1;
}

/* Leaves in `best` the last point that held, if any did. */
static int project(dual *d, double margin, double *best)
{
    size_t n = (size_t)d->system->n_columns;
    int found = 0, polishes = 2;
    memcpy(d->unclipped, best, n * sizeof(double));
    memset(d->multiplier, 0, (size_t)d->system->n_rows * sizeof(double));
    for (size_t j = 0; j < n; j++)
        d->x[j] = mx_clip(best[j], d->low[j], d->high[j]);
    for (size_t round = 0; round < 40 + 3 * mx_most_active(d->system->n_rows); round++) {
        verdict now = find_active_rows(d, margin);
        if (now.holds) {
            found = 1;
            memcpy(best, d->x, n * sizeof(double));
            if (now.nearest && (now.strictly || polishes-- == 0))
                break;
        }
        if (!advance(d))
            break;
    }
    return found;
}

int mx_project(const mx_system *system, const double *low, const double *high, double *factors,
               double *x)
{
    size_t m = (size_t)system->n_rows, n = (size_t)system->n_columns;
    double *by_row = system->reals, *by_column = by_row + 6 * m;
    dual d = {
        .system = system, .low = low, .high = high, .factors = factors,
        .x = by_column, .unclipped = by_column + n, .shift = by_column + 2 * n,
        .multiplier = by_row, .residual = by_row + m, .noise = by_row + 2 * m,
        .step = by_row + 3 * m, .inverse_pivot = by_row + 4 * m, .reduced = by_row + 5 * m,
        .active = system->wholes, .first = system->wholes + m, .place = system->wholes + 2 * m,
    };
    /* Inequalities that together make an equality leave no room for a margin. */
    return project(&d, MARGIN, x) || project(&d, 0.0, x);
}
