/* The one-variable formulas of polynomial mutation and simulated binary crossover. */
#ifndef MX_VARIATION_H
#define MX_VARIATION_H

#include <math.h>
#include <string.h>

#include "common.h"

/* Both formulas take the (eta + 1)-th root of a number in [0, 1]. With tables for its exponent
 * and its leading bits, a short series does the rest, several times as fast as pow. */
typedef struct {
    double order; /* eta + 1 */
    double series[5];
    double of_exponent[64];
    struct {
        double inverse, root;
    } of_mantissa[128];
} mx_root_table;

static inline void mx_root_init(mx_root_table *table, double eta)
{
    double power = 1.0 / (eta + 1.0), term = 1.0;
    table->order = eta + 1.0;
    for (int i = 0; i < 5; i++)
        table->series[i] = term *= (power - i) / (i + 1);
    for (int i = 0; i < 64; i++)
        table->of_exponent[i] = pow(0.5, i * power);
    for (int i = 0; i < 128; i++) {
        table->of_mantissa[i].inverse = 1.0 / (1.0 + i / 128.0);
        table->of_mantissa[i].root = pow(1.0 + i / 128.0, power);
    }
}

/* factor * x^(1 / order) to about 14 digits, for x in [2^-63, 2). Any other x gives nonsense, but
 * stays within the tables. */
MX_INLINE double mx_root(const mx_root_table *table, double x, double factor)
{
    const double *c = table->series;
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    unsigned halvings = (1023u - (unsigned)(bits >> 52)) & 63u, slot = (bits >> 45) & 127u;
    bits = (bits & 0x000FFFFFFFFFFFFFu) | 0x3FF0000000000000u;
    memcpy(&x, &bits, sizeof bits);
    double r = x * table->of_mantissa[slot].inverse - 1.0, r2 = r * r;
    double series = ((1.0 + c[0] * r) + r2 * (c[1] + c[2] * r)) + r2 * r2 * (c[3] + c[4] * r);
    return factor * table->of_exponent[halvings] * table->of_mantissa[slot].root * series;
}

/* factor * x^order */
MX_INLINE double mx_power(const mx_root_table *table, double x, double factor)
{
    if (table->order != 21.0) /* nearly everyone's eta is 20 */
        return factor * pow(mx_min(x, 1.0), table->order);
    double x2 = x * x, x4 = x2 * x2, x8 = x4 * x4;
    return factor * x * x4 * (x8 * x8);
}

/* Twice the distance of the uniform number u from the nearer end, kept above zero. */
MX_INLINE double mx_tail_mass(double u) { return 2.0 * mx_min(u, 1.0 - u) + 0x1p-63; }

/* Polynomial mutation of x in [low, high] for the uniform number u. The bounded form shrinks the
 * step near a bound (IRA paper, eq. 12); the simple one clips (CMA paper, algorithm 2).
 *
 * The whole loop waits for this, so as little as can be comes after x, and nothing branches on
 * the side: a coin toss is mispredicted half the time. */
MX_INLINE double mx_polynomial(const mx_root_table *table, double x, double low, double high,
                               double inverse_span, int bounded, double u)
{
    const double ends[2] = {high, low};
    double across = copysign(high - low, u - 0.5), mass = mx_tail_mass(u);
    if (bounded)
        mass += mx_power(table, (x - ends[u >= 0.5]) * copysign(inverse_span, u - 0.5), 1.0 - mass);
    return mx_clip(x + (across - mx_root(table, mass, across)), low, high);
}

/* The spread factor of simulated binary crossover for the uniform number u. */
MX_INLINE double mx_sbx_spread(const mx_root_table *table, double u)
{
    double root = mx_root(table, mx_tail_mass(u), 1.0);
    const double either[2] = {root, 1.0 / root};
    return either[u > 0.5];
}

#endif
