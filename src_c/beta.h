/* Which of several beta variates is the largest, for Thompson sampling.
 *
 * A variate B is drawn as its rate V = -log(1 - B), which rises with it. V has the density
 * v^(a - 1) exp(-b v) ((1 - exp(-v)) / v)^(a - 1): for a small mean, nearly that of a gamma variate.
 * So one gamma variate and a test that seldom fails do the work of the usual two. */
#ifndef MX_BETA_H
#define MX_BETA_H

#include "rng.h"

#define MX_MAX_ARMS 128

/* Constants for drawing from one gamma distribution, by Marsaglia and Tsang's method. */
typedef struct {
    double d, c;
    double boost; /* 1 / shape for a shape below one, otherwise zero */
} mx_gamma_law;

typedef struct {
    mx_gamma_law a, b; /* b is set only where the law needs two gamma variates */
    double scale;      /* of the one gamma variate; zero if two are needed */
    double excess;     /* a - 1 */
    double doubt;      /* the test fails for at most this times the rate of the draws */
    double settled;    /* 1 if the gamma variate needs no shrinkage, otherwise 0 */
} mx_beta_law;

MX_INLINE void mx_gamma_init(mx_gamma_law *law, double shape)
{
    law->boost = shape < 1.0 ? 1.0 / shape : 0.0;
    law->d = (shape < 1.0 ? shape + 1.0 : shape) - 1.0 / 3.0;
    law->c = 1.0 / sqrt(9.0 * law->d);
}

MX_INLINE void mx_beta_init(mx_beta_law *law, double a, double b)
{
    a = mx_clip(a, 1e-300, 1e15), b = mx_clip(b, 1e-300, 1e15);
    mx_gamma_init(&law->a, a);
    law->excess = a - 1.0;
    law->doubt = mx_max(0.5 * law->excess, -law->excess);
    law->settled = a >= 1.0;
    law->scale = b > 4.0 + 0.4 * a * a ? 1.0 / (b + mx_min(law->excess, 0.0)) : 0.0;
    if (law->scale == 0.0)
        mx_gamma_init(&law->b, b);
}

/* Draws from each of at most MX_MAX_ARMS laws, and returns the position of the largest. */
int mx_largest_beta(mx_rng *state, const mx_ziggurat *table, const mx_beta_law *laws, int count);

#endif
