/* The test problems. */
#ifndef MX_PROBLEMS_H
#define MX_PROBLEMS_H

#include "common.h"

/* A native objective: fills `out` and returns zero, or returns anything else for a failed design.
 * It may overwrite `x`. */
typedef int (*mx_function)(int n_var, double *x, int n_out, double *out, void *data);

/* The `data` of every function below. One evaluation at a time may use it. */
typedef struct {
    int number;     /* within the family */
    int n_position; /* WFG */
    double distance_bias, position_bias; /* BT */
    /* For each variable j = 1..n: sin and cos of j pi / n, sin of j pi / 2n, and 1 / sqrt(j). */
    const double *sine, *cosine, *half_sine, *inverse_root;
    double *scratch; /* n_var doubles */
} mx_problem;

int mx_zdt(int n_var, double *x, int n_obj, double *f, void *problem);
int mx_dtlz(int n_var, double *x, int n_obj, double *f, void *problem);
int mx_uf(int n_var, double *x, int n_obj, double *f, void *problem);
int mx_lz09(int n_var, double *x, int n_obj, double *f, void *problem);
int mx_wfg(int n_var, double *x, int n_obj, double *f, void *problem);
int mx_bt(int n_var, double *x, int n_obj, double *f, void *problem);
int mx_mop(int n_var, double *x, int n_obj, double *f, void *problem);

/* cos(2 pi turns) to within 1e-15, for |turns| < 2^51. Unlike libm's, it vectorises. */
MX_INLINE double mx_cos_turns(double turns)
{
    const double rounder = 0x1.8p52;
    double x = MX_PI * (turns - ((turns + rounder) - rounder));
    double x2 = x * x, x4 = x2 * x2, x8 = x4 * x4; /* Taylor's series of sin x, in Estrin's order */
    double low = (1.0 - x2 * (1.0 / 6)) + x4 * (1.0 / 120 - x2 * (1.0 / 5040));
    double middle = (1.0 / 362880 - x2 * (1.0 / 39916800)) +
                    x4 * (1.0 / 6227020800.0 - x2 * (1.0 / 1307674368000.0));
    double high = 1.0 / 355687428096000.0 - x2 * (1.0 / 121645100408832000.0);
    double sine = x * (low + x8 * (middle + x8 * high));
    return 1.0 - 2.0 * sine * sine;
}

MX_INLINE double mx_sin_turns(double turns) { return mx_cos_turns(turns - 0.25); }

/* The point on the unit sphere's positive part at the n_obj - 1 angles, given in quarter turns. */
void mx_sphere(const double *angles, int n_obj, double *f);

#endif
