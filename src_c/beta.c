#include "beta.h"

/* A gamma variate is this times mx_gamma_shrinkage, which costs more and is at most one. */
MX_INLINE double mx_gamma_ceiling(mx_rng *rng, const mx_ziggurat *table, const mx_gamma_law *law)
{
    const uint64_t for_test = 0xFFFFFF00u; /* the normal variate gets the other 40 bits */
    for (;;) {
        uint64_t bits = mx_bits(rng);
        double x = mx_try_normal(rng, table, bits & ~for_test), square = x * x;
        double shift = law->c * x, root = 1.0 + shift, v = root * root * root;
        double rest = (double)(int64_t)(bits & for_test) * 0x1p-32 + 0x1p-25;
        /* The log ratio is above -x^4 / (108 d min(1, root)); this spares most logarithms. The
         * minimum is spelt out, or it becomes a branch that is mispredicted half the time. */
        if (rest * (54.0 * law->d) * (2.0 + (shift - fabs(shift))) > square * square ||
            (root > 0.0 && log(1.0 - rest) < 0.5 * square + law->d * (1.0 - v + log(v))))
            return law->d * v;
    }
}

MX_INLINE double mx_gamma_shrinkage(double u, const mx_gamma_law *law)
{
    return law->boost > 0.0 ? pow(u, law->boost) : 1.0;
}

/* The rate is the value returned, times the shrinkage of `*pending` unless that is one. */
MX_INLINE double mx_beta_ceiling(mx_rng *rng, const mx_ziggurat *table, const mx_beta_law *law,
                                 double *pending)
{
    for (;;) {
        double v = mx_gamma_ceiling(rng, table, &law->a);
        uint64_t bits = mx_bits(rng);
        double u = mx_unit(bits), test = (double)(int64_t)(bits & 0xFFFFFF) * 0x1p-24;
        *pending = 1.0;
        if (law->scale == 0.0) {
            double other = mx_gamma_ceiling(rng, table, &law->b);
            other *= mx_gamma_shrinkage(mx_uniform(rng), &law->b);
            return log1p(v * mx_gamma_shrinkage(u, &law->a) / other);
        }
        v *= law->scale;
        if (test > law->doubt * v) {
            *pending = mx_max(u, law->settled);
            return v;
        }
        v = v * mx_gamma_shrinkage(u, &law->a) + 1e-300;
        if (test > law->doubt * v ||
            1.0 - test <= pow((law->excess > 0.0 ? -expm1(-v) : expm1(v)) / v, law->excess))
            return v;
    }
}

/* Powers are taken only for a variate that leads without them. */
int mx_largest_beta(mx_rng *state, const mx_ziggurat *table, const mx_beta_law *laws, int count)
{
    double rates[MX_MAX_ARMS], pending[MX_MAX_ARMS], bounds[MX_MAX_ARMS];
    mx_rng rng = *state; /* a local copy stays in registers */
    for (int i = 0; i < count; i++) {
        rates[i] = mx_beta_ceiling(&rng, table, laws + i, pending + i);
        bounds[i] = rates[i] * pending[i]; /* a power above one of u is below u */
    }
    *state = rng;
    for (;;) {
        int best = 0;
        double top = -1.0, second = -1.0;
        for (int i = 0; i < count; i++) {
            best += (i - best) & -(int)(bounds[i] > top);
            second = mx_max(mx_min(bounds[i], top), second);
            top = mx_max(bounds[i], top);
        }
        if (top < 0.0 || pending[best] == 1.0)
            return best;
        bounds[best] = rates[best] * mx_gamma_shrinkage(pending[best], &laws[best].a);
        pending[best] = 1.0;
        if (bounds[best] > second)
            return best;
    }
}
