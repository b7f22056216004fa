/* ZDT (Zitzler, Deb and Thiele 2000) and DTLZ (Deb, Thiele, Laumanns and Zitzler 2002). */
#include <math.h>

#include "problems/problems.h"

/* Two running sums, since one would make every addition wait for the last. */
static double sum_from(const double *x, int first, int end)
{
    double even = 0.0, odd = 0.0;
    for (; first + 1 < end; first += 2)
        even += x[first], odd += x[first + 1];
    return even + odd + (first < end ? x[first] : 0.0);
}

/* Up to pi / 2, Taylor's series is as exact as the library, and several times as quick. */
MX_INLINE double short_sine(double a)
{
    double a2 = a * a, a4 = a2 * a2, a8 = a4 * a4;
    double low = (-1.0 / 6 + a2 * (1.0 / 120)) + a4 * (-1.0 / 5040 + a2 * (1.0 / 362880));
    double middle = (-1.0 / 39916800 + a2 * (1.0 / 6227020800.0)) +
                    a4 * (-1.0 / 1307674368000.0 + a2 * (1.0 / 355687428096000.0));
    double high = -1.0 / 121645100408832000.0 + a2 * (1.0 / 51090942171709440000.0);
    return a + a * a2 * (low + a8 * (middle + a8 * high));
}

void mx_sphere(const double *angles, int n_obj, double *f)
{
    double radius = 1.0, sines[2 * MX_MAX_OBJECTIVES];
    for (int i = 0; i < n_obj - 1; i++) { /* apart from the rest, so that it is vectorised */
        sines[i] = short_sine(0.5 * MX_PI * angles[i]);
        sines[MX_MAX_OBJECTIVES + i] = short_sine(0.5 * MX_PI * (1.0 - angles[i]));
    }
    for (int i = 0; i < n_obj - 1; i++) {
        int is_short = angles[i] >= 0.0 && angles[i] <= 1.0;
        f[n_obj - 1 - i] = radius * (is_short ? sines[i] : sin(0.5 * MX_PI * angles[i]));
        radius *= is_short ? sines[MX_MAX_OBJECTIVES + i] : cos(0.5 * MX_PI * angles[i]);
    }
    f[0] = radius;
}

int mx_zdt(int n, double *design, int n_obj, double *f, void *problem)
{
    const mx_problem *p = problem;
    double *x = mx_working_copy(p, design);
    int number = p->number;
    double g;
    (void)n_obj;
    f[0] = x[0];
    if (number == 4) {
        p->kernels->cos_turns(p->scratch, x, 2.0, p->width);
        for (int j = 1; j < n; j++)
            x[j] = x[j] * x[j] + 10.0 - 10.0 * p->scratch[j];
        g = 1.0 + sum_from(x, 1, n);
    } else if (number == 6) {
        f[0] = 1.0 - exp(-4.0 * x[0]) * pow(sin(6.0 * MX_PI * x[0]), 6.0);
        g = 1.0 + 9.0 * sqrt(sqrt(sum_from(x, 1, n) / (n - 1)));
    } else {
        g = 1.0 + 9.0 * sum_from(x, 1, n) / (n - 1);
    }
    f[1] = number == 2 || number == 6 ? g - f[0] * f[0] / g : g - sqrt(f[0] * g);
    if (number == 3)
        f[1] -= f[0] * sin(10.0 * MX_PI * f[0]);
    return 0;
}

static double dtlz_distance(const mx_problem *p, double *x, int first, int n)
{
    int number = p->number;
    if (number == 1 || number == 3) /* cos(20 pi (x - 0.5)) = cos(20 pi x) */
        p->kernels->cos_turns(p->scratch, x, 10.0, p->width);
    if (number == 7)
        return 1.0 + 9.0 * sum_from(x, first, n) / (n - first);
    for (int j = first; j < n; j++) {
        double y = x[j] - 0.5;
        if (number == 1 || number == 3)
            x[j] = 100.0 * (1.0 + y * y - p->scratch[j]);
        else
            x[j] = number == 6 ? pow(x[j], 0.1) : y * y;
    }
    return sum_from(x, first, n);
}

int mx_dtlz(int n, double *design, int m, double *f, void *problem)
{
    double *x = mx_working_copy(problem, design);
    int number = ((const mx_problem *)problem)->number;
    double g = dtlz_distance(problem, x, m - 1, n);
    if (number == 7) {
        f[m - 1] = (1.0 + g) * m;
        for (int i = 0; i < m - 1; i++) {
            f[i] = x[i];
            f[m - 1] -= x[i] * (1.0 + sin(3.0 * MX_PI * x[i]));
        }
        return 0;
    }
    if (number == 1) {
        f[0] = 0.5;
        for (int i = 0; i < m - 1; i++) {
            f[m - 1 - i] = f[0] * (1.0 - x[i]);
            f[0] *= x[i];
        }
    } else {
        for (int i = 0; i < m - 1; i++) {
            if (number == 4)
                x[i] = pow(x[i], 100.0);
            else if (number >= 5 && i > 0)
                x[i] = (1.0 + 2.0 * g * x[i]) / (2.0 * (1.0 + g));
        }
        mx_sphere(x, m, f);
    }
    for (int k = 0; k < m; k++)
        f[k] *= 1.0 + g;
    return 0;
}
