/* The test problems. */
#ifndef MX_PROBLEMS_H
#define MX_PROBLEMS_H

#include <string.h>

#include "kernels/kernels.h"

/* A native objective: fills `out` and returns zero, or returns anything else for a failed design.
 * It may overwrite `x`. */
typedef int (*mx_function)(int n_var, double *x, int n_out, double *out, void *data);

/* The `data` of every function below. One evaluation at a time may use it. Its tables, and the
 * functions' designs, are padded with zeros to `width`. They leave a design as it is. */
typedef struct {
    const mx_kernels *kernels;
    int width;
    int number;                          /* within the family */
    int n_position;                      /* WFG */
    double distance_bias, position_bias; /* BT */
    /* For each variable j = 1..n, and zero for the first n_obj - 1: */
    const double *phases;       /* a row of sin(j pi / n), then one of cos(j pi / n) */
    const double *half_sine;    /* sin(j pi / 2n) */
    const double *inverse_root; /* 1 / sqrt(j) */
    const double *means;        /* UF: 2 / count at each objective's variables, for add_sums */
    double *scratch, *copy;
} mx_problem;

MX_INLINE double *mx_working_copy(const mx_problem *p, const double *design)
{
    return memcpy(p->copy, design, sizeof(double) * (size_t)p->width);
}

int mx_zdt(int n_var, double *design, int n_obj, double *f, void *problem);
int mx_dtlz(int n_var, double *design, int n_obj, double *f, void *problem);
int mx_uf(int n_var, double *design, int n_obj, double *f, void *problem);
int mx_lz09(int n_var, double *design, int n_obj, double *f, void *problem);
int mx_wfg(int n_var, double *design, int n_obj, double *f, void *problem);
int mx_bt(int n_var, double *design, int n_obj, double *f, void *problem);
int mx_mop(int n_var, double *design, int n_obj, double *f, void *problem);

/* The point on the unit sphere's positive part at the n_obj - 1 angles, given in quarter turns. */
void mx_sphere(const double *angles, int n_obj, double *f);

#endif
