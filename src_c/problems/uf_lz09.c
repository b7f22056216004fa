/* UF (Zhang et al., CEC 2009) and LZ09 (Li and Zhang 2009), which share their building blocks.
 *
 * Each problem first replaces the distance variables by their offsets y from the Pareto set, then
 * adds a penalty over every n_obj-th of them to each objective. Index i is the papers' j - 1, so
 * objective k owns the indices with i mod n_obj = k. */
#include <math.h>

#include "problems/problems.h"

/* y = x - amplitude * sin(2 pi turns + j pi / n) */
static double *leave_wave(const mx_problem *p, const double *x, double amplitude, double turns)
{
    p->kernels->leave_wave(p->copy, x, p->phases, amplitude, turns, p->width);
    return p->copy;
}

/* Adds twice the mean of the squares of that y, in one pass. */
MX_INLINE void add_wave_squares(const mx_problem *p, const double *x, double amplitude,
                                double turns, int m, double *f)
{
    p->kernels->add_wave_squares(f, m, x, p->phases, amplitude, turns, p->means, p->width);
}

/* y = x - x1^(0.5 + 1.5 (j - 2) / (n - 2)) */
static void leave_powers(double *x, int n)
{
    double target = sqrt(x[0]), ratio = pow(x[0], 1.5 / (n - 2));
    for (int i = 1; i < n; i++, target *= ratio)
        x[i] -= target;
}

/* A helix about the first variable, with radius x1 (0.3 x1 cos 4 theta + 0.6) or else 0.8 x1. */
static void leave_helix(const mx_problem *p, double *x, int n, int rippled)
{
    const double *sines = p->phases, *cosines = sines + p->width;
    double t = x[0], s = sin(6.0 * MX_PI * t), c = cos(6.0 * MX_PI * t);
    for (int i = 1; i < n; i++) {
        double sine = s * cosines[i] + c * sines[i], cosine = c * cosines[i] - s * sines[i];
        double cos4 = 1.0 - 8.0 * sine * sine * cosine * cosine;
        x[i] -= (rippled ? 0.3 * t * cos4 + 0.6 : 0.8) * t * (i % 2 ? sine : cosine);
    }
}

/* Adds twice the mean of each objective's terms, squared first if asked. */
static void add_means(const mx_problem *p, const double *terms, int m, int square, double *f)
{
    p->kernels->add_sums(f, m, terms, square, p->means, p->width);
}

/* The terms a y^2 - cos(2 a pi y) + 1. */
static void add_ripples(const mx_problem *p, double *y, int m, double a, double *f)
{
    p->kernels->cos_turns(p->scratch, y, a, p->width);
    for (int i = 0; i < p->width; i++)
        y[i] = a * y[i] * y[i] - p->scratch[i] + 1.0;
    add_means(p, y, m, 0, f);
}

/* 4 sum y^2 - 2 prod cos(20 pi y / sqrt j) + 2, averaged like the others. */
static void add_cosine_products(const mx_problem *p, const double *y, int n, double *f)
{
    double *cosines = p->scratch;
    for (int i = 0; i < p->width; i++)
        cosines[i] = y[i] * p->inverse_root[i];
    p->kernels->cos_turns(cosines, cosines, 10.0, p->width);
    for (int k = 0; k < 2; k++) {
        double sum = 0.0, product = 1.0;
        for (int i = 2 - k; i < n; i += 2)
            sum += y[i] * y[i], product *= cosines[i];
        f[k] += 2.0 / ((n - 1 + k) / 2) * (4.0 * sum - 2.0 * product + 2.0);
    }
}

MX_OUTLINE void uf_three_objectives(const mx_problem *p, int number, const double *x, double *f)
{
    if (number == 9) {
        double bulge = mx_max(0.0, 1.1 * (1.0 - 4.0 * (2.0 * x[0] - 1.0) * (2.0 * x[0] - 1.0)));
        f[0] = 0.5 * (bulge + 2.0 * x[0]) * x[1];
        f[1] = 0.5 * (bulge - 2.0 * x[0] + 2.0) * x[1];
        f[2] = 1.0 - x[1];
    } else {
        mx_sphere(x, 3, f);
    }
    if (number == 10)
        add_ripples(p, leave_wave(p, x, 2.0 * x[1], x[0]), 3, 4.0, f);
    else
        add_wave_squares(p, x, 2.0 * x[1], x[0], 3, f);
}

/* UF2 to UF7 start from UF1's front, which is in f. */
MX_OUTLINE void uf_variant(const mx_problem *p, int number, const double *x, int n, double *f)
{
    double t = x[0], lift, *y;
    switch (number) {
    case 2:
        leave_helix(p, y = mx_working_copy(p, x), n, 1);
        add_means(p, y, 2, 1, f);
        break;
    case 3:
        leave_powers(y = mx_working_copy(p, x), n);
        add_cosine_products(p, y, n, f);
        break;
    case 4:
        f[1] = 1.0 - t * t;
        y = leave_wave(p, x, 1.0, 3.0 * t);
        for (int i = 1; i < n; i++)
            y[i] = fabs(y[i]) / (1.0 + exp(2.0 * fabs(y[i])));
        add_means(p, y, 2, 0, f);
        break;
    case 5:
        lift = 0.15 * fabs(sin(20.0 * MX_PI * t));
        f[0] = t + lift, f[1] = 1.0 - t + lift;
        add_ripples(p, leave_wave(p, x, 1.0, 3.0 * t), 2, 2.0, f);
        break;
    case 6:
        lift = mx_max(0.0, 0.7 * sin(4.0 * MX_PI * t));
        f[0] = t + lift, f[1] = 1.0 - t + lift;
        add_cosine_products(p, leave_wave(p, x, 1.0, 3.0 * t), n, f);
        break;
    default:
        f[0] = pow(t, 0.2), f[1] = 1.0 - f[0];
        add_wave_squares(p, x, 1.0, 3.0 * t, 2, f);
    }
}

MX_INLINE int uf(const mx_problem *p, int number, const double *x, int n, double *f)
{
    f[0] = x[0], f[1] = 1.0 - sqrt(x[0]);
    if (number == 1)
        add_wave_squares(p, x, 1.0, 3.0 * x[0], 2, f);
    else if (number < 8)
        uf_variant(p, number, x, n, f);
    else
        uf_three_objectives(p, number, x, f);
    return 0;
}

int mx_uf(int n, double *design, int n_obj, double *f, void *problem)
{
    (void)n_obj;
    return uf(problem, ((const mx_problem *)problem)->number, design, n, f);
}

int mx_lz09(int n, double *design, int n_obj, double *f, void *problem)
{
    static const int same_as_uf[10] = {[2] = 1, [5] = 2, [6] = 8, [8] = 3};
    const mx_problem *p = problem;
    (void)n_obj;
    if (same_as_uf[p->number])
        return uf(p, same_as_uf[p->number], design, n, f);
    double *x = mx_working_copy(p, design), t = x[0];
    f[0] = t, f[1] = 1.0 - (p->number == 9 ? t * t : sqrt(t));
    if (p->number == 1 || p->number == 7) {
        leave_powers(x, n);
    } else if (p->number == 9) {
        x = leave_wave(p, design, 1.0, 3.0 * t);
    } else if (p->number == 3) {
        leave_helix(p, x, n, 0);
    } else {
        for (int i = 0; i < n; i++) { /* odd j: cos(theta / 3); even j: sin(theta) */
            double turns = 3.0 * t + (i + 1) / (2.0 * n);
            p->scratch[i] = i % 2 ? turns - 0.25 : turns / 3.0;
        }
        p->kernels->cos_turns(p->scratch, p->scratch, 1.0, p->width);
        for (int i = 1; i < n; i++)
            x[i] -= 0.8 * t * p->scratch[i];
    }
    if (p->number == 7)
        add_ripples(p, x, 2, 4.0, f);
    else
        add_means(p, x, 2, 1, f);
    return 0;
}
