/* WFG (Huband, Hingston, Barone and While 2006), with that paper's names for the transitions. */
#include <math.h>

#include "problems/problems.h"

static double unit(double y) { return mx_clip(y, 0.0, 1.0); }

static double s_linear(double y) { return unit(fabs(y - 0.35) / (y < 0.35 ? 0.35 : 0.65)); }

static double s_deceptive(double y)
{
    const double a = 0.35, b = 0.001, c = 0.05;
    double left = floor(y - a + b) * (1.0 - c + (a - b) / b) / (a - b);
    double right = floor(a + b - y) * (1.0 - c + (1.0 - a - b) / b) / (1.0 - a - b);
    return unit(1.0 + (fabs(y - a) - b) * (left + right + 1.0 / b));
}

static double s_multi(double y, double hills, double depth)
{
    double t = fabs(y - 0.35) / (y <= 0.35 ? 0.7 : -1.3);
    double wave = cos(2.0 * MX_PI * (2.0 * hills + 1.0) * (0.5 - t));
    return unit((1.0 + wave + 4.0 * depth * t * t) / (depth + 2.0));
}

static double b_flat(double y)
{
    if (y < 0.75)
        return 0.8 * y / 0.75;
    return y > 0.85 ? unit(0.8 + 0.2 * (y - 0.85) / 0.15) : 0.8;
}

static double b_param(double y, double u)
{
    const double a = 0.98 / 49.98;
    return unit(pow(y, 0.02 + 49.98 * (a - (1.0 - 2.0 * u) * fabs(floor(0.5 - u) + a))));
}

/* b_param on the first `count` variables, each steered by the mean of those after it. */
static void bias_by_later(double *y, int count, int n)
{
    double later = 0.0;
    for (int i = n - 1; i >= 0; i--) {
        double before = y[i];
        if (i < count)
            y[i] = b_param(y[i], later / (n - 1 - i));
        later += before;
    }
}

/* b_param on the variables from `first` on, each steered by the mean of those before it. */
static void bias_by_earlier(double *y, int first, int n)
{
    double earlier = 0.0;
    for (int i = 0; i < n; i++) {
        double before = y[i];
        if (i >= first)
            y[i] = b_param(y[i], earlier / i);
        earlier += before;
    }
}

static double r_sum(const double *y, int first, int end, int weighted)
{
    double sum = 0.0, total = 0.0;
    for (int i = first; i < end; i++) {
        double weight = weighted ? 2.0 * (i + 1) : 1.0;
        sum += weight * y[i], total += weight;
    }
    return unit(sum / total);
}

/* With the degree of non-separability equal to the count, as in all nine problems. */
static double r_nonsep(const double *y, int count)
{
    double sum = 0.0, half = (count + 1) / 2;
    for (int i = 0; i < count; i++) {
        double apart = 0.0;
        for (int j = 0; j < i; j++)
            apart += fabs(y[i] - y[j]);
        sum += y[i] + 2.0 * apart;
    }
    return unit(sum / (half * (1.0 + 2.0 * count - 2.0 * half)));
}

/* All transitions before the last reduction; returns how many values are left. */
static int transform(int number, double *y, int k, int n)
{
    if (number == 7 || number == 9)
        bias_by_later(y, number == 7 ? k : n - 1, n);
    else if (number == 8)
        bias_by_earlier(y, k, n);
    for (int i = 0; i < n; i++) {
        if (number == 4)
            y[i] = s_multi(y[i], 30.0, 10.0);
        else if (number == 5 || (number == 9 && i < k))
            y[i] = s_deceptive(y[i]);
        else if (number == 9)
            y[i] = s_multi(y[i], 30.0, 95.0);
        else if (i >= k)
            y[i] = s_linear(y[i]);
        if (number == 1)
            y[i] = pow(i < k ? y[i] : b_flat(y[i]), 0.02);
    }
    if (number != 2 && number != 3)
        return n;
    for (int i = k; i < n; i += 2)
        y[k + (i - k) / 2] = r_nonsep(y + i, 2);
    return k + (n - k) / 2;
}

static void shape(int number, const double *x, int m, double *h)
{
    h[0] = 1.0;
    for (int i = 0; i < m - 1; i++) {
        double s = sin(0.5 * MX_PI * x[i]), c = cos(0.5 * MX_PI * x[i]);
        h[m - 1 - i] = h[0] * (number < 3 ? 1.0 - s : number == 3 ? 1.0 - x[i] : c);
        h[0] *= number < 3 ? 1.0 - c : number == 3 ? x[i] : s;
    }
    if (number == 1)
        h[m - 1] = 1.0 - x[0] + sin(10.0 * MX_PI * x[0]) / (10.0 * MX_PI);
    else if (number == 2)
        h[m - 1] = 1.0 - x[0] * pow(cos(5.0 * MX_PI * x[0]), 2.0);
}

int mx_wfg(int n, double *design, int m, double *f, void *problem)
{
    const mx_problem *p = problem;
    double *y = mx_working_copy(p, design);
    int number = p->number, group = p->n_position / (m - 1);
    double t[MX_MAX_OBJECTIVES] = {0};
    for (int i = 0; i < n; i++)
        y[i] = unit(y[i] / (2.0 * (i + 1)));
    n = transform(number, y, p->n_position, n);
    for (int i = 0; i < m; i++) {
        int first = i * group, end = i < m - 1 ? first + group : n;
        t[i] = number == 6 || number == 9 ? r_nonsep(y + first, end - first)
                                          : r_sum(y, first, end, number == 1);
    }
    if (number == 3)
        for (int i = 1; i < m - 1; i++)
            t[i] = t[m - 1] * (t[i] - 0.5) + 0.5;
    shape(number, t, m, f);
    for (int k = 0; k < m; k++)
        f[k] = t[m - 1] + 2.0 * (k + 1) * unit(f[k]);
    return 0;
}
