/* The one-variable formulas of polynomial mutation and simulated binary crossover. */
#ifndef MX_VARIATION_H
#define MX_VARIATION_H

#include <math.h>

#include "common.h"

/* base^exponent; the usual exponent is small and whole, and multiplying is faster than pow. */
MX_INLINE double mx_power(double base, double exponent)
{
    int whole = exponent <= 1024.0 ? (int)exponent : 0;
    if ((double)whole != exponent)
        return pow(base, exponent);
    double result = 1.0;
    for (; whole; whole >>= 1, base *= base)
        if (whole & 1)
            result *= base;
    return result;
}

/* Polynomial mutation of x in [low, high] for the uniform number u. The bounded form shrinks the
 * step near a bound (IRA paper, eq. 12); the simple one clips (CMA paper, algorithm 2). */
MX_INLINE double mx_polynomial(double x, double low, double high, double eta, int bounded, double u)
{
    /* Indexing, since a branch on a coin toss is mispredicted half the time. */
    const double room[2] = {high - x, x - low}, towards[2] = {low - high, high - low};
    int up = u > 0.5;
    double mass = 2.0 * mx_min(u, 1.0 - u);
    if (bounded)
        mass += (1.0 - mass) * mx_power(room[up] / (high - low), eta + 1.0);
    return mx_clip(x + (1.0 - pow(mass, 1.0 / (eta + 1.0))) * towards[up], low, high);
}

/* The spread factor of simulated binary crossover for the uniform number u. */
MX_INLINE double mx_sbx_spread(double eta, double u)
{
    return pow(2.0 * mx_min(u, 1.0 - u), copysign(1.0 / (eta + 1.0), 0.5 - u));
}

#endif
