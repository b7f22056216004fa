/* MOP (Liu, Gu and Zhang 2014): fronts whose ends are far easier to reach than their middle. */
#include <math.h>

#include "problems/problems.h"

int mx_mop(int n, double *x, int m, double *f, void *problem)
{
    int number = ((const mx_problem *)problem)->number, logistic = number >= 2 && number <= 4;
    double t = x[0], target = m == 3 ? t * x[1] : sin(0.5 * MX_PI * t), sum = 0.0;
    for (int i = m - 1; i < n; i++) {
        double y = fabs(x[i] - target);
        sum += logistic ? 10.0 * y / (1.0 + exp(5.0 * y)) : 2.0 * (pow(y, 0.6) - 0.9 * y * y);
    }
    double gate = number == 3 ? target : number == 5 ? fabs(cos(MX_PI * t)) : sin(MX_PI * t);
    f[0] = t, f[1] = 1.0 - sqrt(t);
    if (number == 2)
        f[1] = 1.0 - t * t;
    else if (number == 4)
        f[1] = 1.0 - sqrt(t) * pow(cos(2.0 * MX_PI * t), 2.0);
    else if (number == 6)
        f[0] = t * x[1], f[1] = t * (1.0 - x[1]), f[2] = 1.0 - t;
    else if (number == 3 || number == 7)
        mx_sphere(x, m, f);
    for (int k = 0; k < m; k++)
        f[k] *= 1.0 + gate * sum;
    return 0;
}
