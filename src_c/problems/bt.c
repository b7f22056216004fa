/* BT (Li, Zhang and Deng 2017): fronts behind very narrow valleys. */
#include <math.h>

#include "problems/problems.h"

/* D1, eq. 8. Far from the valley the exponential is below the rounding error. */
MX_INLINE double narrow_valley(double y, double sharpness)
{
    double depth = y * y * sharpness;
    return y * y + (depth > 40.0 ? 0.2 : 0.2 * (1.0 - exp(-depth)));
}

/* S2, eq. 7. */
static double bias_quarters(double x, double gamma)
{
    double centre = x < 0.5 ? 1.0 : 3.0, offset = 4.0 * x - centre;
    return (centre + copysign(pow(fabs(offset), gamma), offset)) / 4.0;
}

int mx_bt(int n, double *design, int m, double *f, void *problem)
{
    const mx_problem *p = problem;
    double *x = mx_working_copy(p, design);
    double t = x[0], sharpness = 1.0 / p->distance_bias, target = 0.0, ratio = 1.0;
    if (p->number == 3)
        t = pow(t, p->position_bias);
    else if (p->number == 4)
        t = bias_quarters(t, p->position_bias);
    if (p->number == 9)
        mx_sphere(x, 3, f);
    else if (p->number == 5)
        f[0] = t, f[1] = (1.0 - t) * (1.0 - t * sin(8.5 * MX_PI * t));
    else
        f[0] = t, f[1] = 1.0 - sqrt(t);

    int linked = p->number >= 6 && p->number <= 8;
    if (p->number == 7)
        target = sin(6.0 * MX_PI * t);
    else if (linked)
        target = sqrt(t), ratio = pow(t, 1.5 / (n - 1));
    for (int i = m - 1; i < n; i++) {
        target *= ratio;
        double y = x[i] - (linked ? target : p->half_sine[i]);
        x[i] = p->number == 2 ? y * y + pow(fabs(y), p->distance_bias) / 5.0
                              : narrow_valley(y, sharpness);
    }
    if (p->number == 8) {
        p->kernels->cos_turns(p->scratch, x, 4.0, p->width);
        for (int i = 1; i < n; i++)
            x[i] = 4.0 * x[i] * x[i] - p->scratch[i] + 1.0;
    }
    for (int k = 0; k < m; k++) { /* objective k owns the variables with j mod m = k */
        double sum = 0.0;
        for (int i = m - 1 + k; i < n; i += m)
            sum += x[i];
        f[k] += p->number == 9 ? 10.0 * sum : sum;
    }
    return 0;
}
