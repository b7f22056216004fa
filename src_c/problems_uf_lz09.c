/* UF (Zhang et al., CEC 2009) and LZ09 (Li and Zhang 2009), which share their building blocks.
 *
 * Each problem first replaces the distance variables by their offsets y from the Pareto set, then
 * adds a penalty over every n_obj-th of them to each objective. Index i is the papers' j - 1, so
 * objective k owns the indices with i mod n_obj = k. */
#include <math.h>

#include "problems.h"

/* y = x - amplitude * sin(2 pi turns + j pi / n), by the addition theorem. */
MX_INLINE void leave_wave(const mx_problem *p, double *MX_RESTRICT x, int first, int n, int step,
                          double amplitude, double turns)
{
    const double *MX_RESTRICT sine = p->sine, *MX_RESTRICT cosine = p->cosine;
    double s = amplitude * mx_sin_turns(turns), c = amplitude * mx_cos_turns(turns);
    for (int i = first; i < n; i += step)
        x[i] -= s * cosine[i] + c * sine[i];
}

/* y = x - x1^(0.5 + 1.5 (j - 2) / (n - 2)) */
static void leave_powers(double *x, int n)
{
    double target = sqrt(x[0]), ratio = pow(x[0], 1.5 / (n - 2));
    for (int i = 1; i < n; i++, target *= ratio)
        x[i] -= target;
}

/* UF2's Pareto set: a helix whose radius ripples. */
static void leave_rippled_helix(const mx_problem *p, double *x, int n)
{
    double s = mx_sin_turns(3.0 * x[0]), c = mx_cos_turns(3.0 * x[0]);
    for (int i = 1; i < n; i++) {
        double sine = s * p->cosine[i] + c * p->sine[i], cosine = c * p->cosine[i] - s * p->sine[i];
        double cos4 = 1.0 - 8.0 * sine * sine * cosine * cosine;
        x[i] -= (0.3 * x[0] * cos4 + 0.6) * x[0] * (i % 2 ? sine : cosine);
    }
}

/* Adds twice the mean of each objective's terms, squared first if asked. */
MX_INLINE void add_means(const double *terms, int n, int m, int square, double *f)
{
    for (int k = 0; k < m; k++) {
        int first = k == m - 1 ? k : k + m;
        double sum = 0.0;
        for (int i = first; i < n; i += m)
            sum += square ? terms[i] * terms[i] : terms[i];
        f[k] += 2.0 / ((n - first + m - 1) / m) * sum;
    }
}

/* The terms a y^2 - cos(2 a pi y) + 1. */
MX_INLINE void add_ripples(double *y, int n, int m, double a, double *f)
{
    for (int i = m - 1; i < n; i++)
        y[i] = a * y[i] * y[i] - mx_cos_turns(a * y[i]) + 1.0;
    add_means(y, n, m, 0, f);
}

/* 4 sum y^2 - 2 prod cos(20 pi y / sqrt j) + 2, averaged like the others. */
static void add_cosine_products(const mx_problem *p, const double *y, int n, double *f)
{
    double *MX_RESTRICT cosines = p->scratch;
    for (int i = 1; i < n; i++)
        cosines[i] = mx_cos_turns(10.0 * y[i] * p->inverse_root[i]);
    for (int k = 0; k < 2; k++) {
        double sum = 0.0, product = 1.0;
        for (int i = 2 - k; i < n; i += 2)
            sum += y[i] * y[i], product *= cosines[i];
        f[k] += 2.0 / ((n - 1 + k) / 2) * (4.0 * sum - 2.0 * product + 2.0);
    }
}

static void uf_three_objectives(const mx_problem *p, int number, double *x, int n, double *f)
{
    leave_wave(p, x, 2, n, 1, 2.0 * x[1], x[0]);
    if (number == 9) {
        double bulge = mx_max(0.0, 1.1 * (1.0 - 4.0 * (2.0 * x[0] - 1.0) * (2.0 * x[0] - 1.0)));
        f[0] = 0.5 * (bulge + 2.0 * x[0]) * x[1];
        f[1] = 0.5 * (bulge - 2.0 * x[0] + 2.0) * x[1];
        f[2] = 1.0 - x[1];
    } else {
        mx_sphere(x, 3, f);
    }
    if (number == 10)
        add_ripples(x, n, 3, 4.0, f);
    else
        add_means(x, n, 3, 1, f);
}

static void uf(const mx_problem *p, int number, double *x, int n, double *f)
{
    double t = x[0], lift;
    if (number >= 8) {
        uf_three_objectives(p, number, x, n, f);
        return;
    }
    if (number == 2)
        leave_rippled_helix(p, x, n);
    else if (number == 3)
        leave_powers(x, n);
    else
        leave_wave(p, x, 1, n, 1, 1.0, 3.0 * t);
    f[0] = t, f[1] = 1.0 - sqrt(t);
    switch (number) {
    case 3:
        add_cosine_products(p, x, n, f);
        break;
    case 4:
        f[1] = 1.0 - t * t;
        for (int i = 1; i < n; i++)
            x[i] = fabs(x[i]) / (1.0 + exp(2.0 * fabs(x[i])));
        add_means(x, n, 2, 0, f);
        break;
    case 5:
        lift = 0.15 * fabs(mx_sin_turns(10.0 * t));
        f[0] = t + lift, f[1] = 1.0 - t + lift;
        add_ripples(x, n, 2, 2.0, f);
        break;
    case 6:
        lift = mx_max(0.0, 0.7 * mx_sin_turns(2.0 * t));
        f[0] = t + lift, f[1] = 1.0 - t + lift;
        add_cosine_products(p, x, n, f);
        break;
    case 7:
        f[0] = pow(t, 0.2), f[1] = 1.0 - f[0];
        /* fall through */
    default:
        add_means(x, n, 2, 1, f);
    }
}

int mx_uf(int n, double *x, int n_obj, double *f, void *problem)
{
    (void)n_obj;
    uf(problem, ((const mx_problem *)problem)->number, x, n, f);
    return 0;
}

int mx_lz09(int n, double *x, int n_obj, double *f, void *problem)
{
    static const int same_as_uf[10] = {[2] = 1, [5] = 2, [6] = 8, [8] = 3};
    const mx_problem *p = problem;
    double t = x[0];
    (void)n_obj;
    if (same_as_uf[p->number]) {
        uf(p, same_as_uf[p->number], x, n, f);
        return 0;
    }
    f[0] = t, f[1] = 1.0 - (p->number == 9 ? t * t : sqrt(t));
    if (p->number == 1 || p->number == 7) {
        leave_powers(x, n);
    } else if (p->number == 9) {
        leave_wave(p, x, 1, n, 1, 1.0, 3.0 * t);
    } else {
        leave_wave(p, x, 1, n, 2, 0.8 * t, 3.0 * t);
        if (p->number == 3)
            leave_wave(p, x, 2, n, 2, 0.8 * t, 3.0 * t + 0.25);
        else
            for (int i = 2; i < n; i += 2)
                x[i] -= 0.8 * t * mx_cos_turns(t + (i + 1) / (6.0 * n));
    }
    if (p->number == 7)
        add_ripples(x, n, 2, 4.0, f);
    else
        add_means(x, n, 2, 1, f);
    return 0;
}
