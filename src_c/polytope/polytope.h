/* Moving a point into the set where floor <= A x <= ceiling and low <= x <= high. */
#ifndef MX_POLYTOPE_H
#define MX_POLYTOPE_H

#include "rng.h"

/* A sparse matrix by rows, or by columns: line i has the entries from start[i] to start[i + 1]. */
typedef struct {
    const int *start, *index;
    const double *value;
} mx_sparse;

typedef struct {
    int n_rows, n_columns;
    mx_sparse rows, columns;
    const double *floor, *ceiling; /* of each row; equal for an equality, and infinite for none */
    const double *magnitude;       /* of the numbers that those came from, for their rounding */
    double *reals;                 /* scratch, of the sizes below */
    int *wholes;
} mx_system;

/* The most rows that can be active at once. */
#define MX_MOST_ACTIVE 2048

MX_INLINE size_t mx_most_active(int n_rows)
{
    return (size_t)(n_rows < MX_MOST_ACTIVE ? n_rows : MX_MOST_ACTIVE);
}

MX_INLINE size_t mx_scratch_wholes(int n_rows, int n_columns)
{
    return 3 * (size_t)n_rows + (size_t)n_columns;
}

MX_INLINE size_t mx_scratch_reals(int n_rows, int n_columns)
{
    return 6 * (size_t)n_rows + 3 * (size_t)n_columns;
}

/* Row i at x, and in `noise` what rounding may add to that. */
MX_INLINE double mx_row_value(const mx_system *system, int i, const double *x, double *noise)
{
    double sum = 0.0, size = system->magnitude[i] + 1e-20;
    for (int e = system->rows.start[i]; e < system->rows.start[i + 1]; e++) {
        double term = system->rows.value[e] * x[system->rows.index[e]];
        sum += term;
        size += fabs(term);
    }
    *noise = 4e-15 * size;
    return sum;
}

/* Replaces x by the nearest point of the set, and returns whether it found one. Rows should have
 * about unit length. `factors` is scratch for the square of mx_most_active. The system's
 * `reals` then begin with each row's Lagrange multiplier, positive at its ceiling. */
int mx_project(const mx_system *system, const double *low, const double *high, double *factors,
               double *x);

/* The same for whole numbers, by a short walk to some point nearby. It avoids the entries in which
 * x differs from `origin`, unless that is NULL. Coefficients should be about one. */
int mx_walk(const mx_system *system, const double *low, const double *high, const double *origin,
            mx_rng *rng, double *x);

#endif
