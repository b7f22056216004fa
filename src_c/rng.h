/* Random numbers: Wang Yi's wyrand, a counter that one wide product scrambles. It has a period of
 * 2^64 from any state, and no draw waits for the one before. Inline, as the loop draws many. */
#ifndef MX_RNG_H
#define MX_RNG_H

#include <math.h>

#include "common.h"

typedef struct {
    uint64_t counter;
} mx_rng;

MX_INLINE uint64_t mx_rotate(uint64_t x, int by) { return (x << by) | (x >> (64 - by)); }

/* The two halves of the 128-bit product, one over the other. */
MX_INLINE uint64_t mx_folded_product(uint64_t a, uint64_t b)
{
#if defined(__SIZEOF_INT128__)
    __uint128_t product = (__uint128_t)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
#elif defined(_MSC_VER) && defined(_WIN64)
    return a * b ^ __umulh(a, b);
#else
    uint64_t middle = (a >> 32) * (uint32_t)b + ((uint64_t)(uint32_t)a * (uint32_t)b >> 32);
    uint64_t carry = (uint32_t)a * (b >> 32) + (uint32_t)middle;
    return a * b ^ ((a >> 32) * (b >> 32) + (middle >> 32) + (carry >> 32));
#endif
}

MX_INLINE uint64_t mx_bits(mx_rng *rng)
{
    uint64_t counter = rng->counter += 0x2D358DCCAA6C78A5u;
    return mx_folded_product(counter, counter ^ 0x8BB84B93962EACC9u);
}

MX_INLINE double mx_unit(uint64_t bits) { return (double)(int64_t)(bits >> 11) * 0x1p-53; }

/* Uniform in [0, 1). */
MX_INLINE double mx_uniform(mx_rng *rng) { return mx_unit(mx_bits(rng)); }

/* Maps 32 random bits to [0, count). The bias, count / 2^32, is too small to matter. */
MX_INLINE int mx_scale_bits(uint32_t bits, int count)
{
    return (int)(((uint64_t)bits * (uint32_t)count) >> 32);
}

MX_INLINE int mx_below(mx_rng *rng, int count)
{
    return mx_scale_bits((uint32_t)(mx_bits(rng) >> 32), count);
}

/* mx_scale_bits that leaves the unused part in `bits`: enough for one more index. */
MX_INLINE int mx_take_index(uint32_t *bits, int count)
{
    uint64_t scaled = (uint64_t)*bits * (uint32_t)count;
    *bits = (uint32_t)scaled;
    return (int)(scaled >> 32);
}

/* mx_below and mx_uniform from one draw: the bits that the index leaves over are uniform. */
MX_INLINE int mx_below_and_uniform(mx_rng *rng, int count, double *uniform)
{
    uint64_t bits = mx_bits(rng);
    uint32_t high = (uint32_t)(bits >> 32);
    int index = mx_take_index(&high, count);
    *uniform = mx_unit(bits << 32 | high);
    return index;
}

/* Up to five different numbers below `size`, with no branch to mispredict: a Fisher-Yates shuffle
 * that traces each draw back through the earlier swaps. */
MX_INLINE void mx_distinct(mx_rng *rng, int size, int count, int *out)
{
    uint64_t bits = mx_bits(rng);
    uint32_t halves[2] = {(uint32_t)bits, (uint32_t)(bits >> 32)};
    int drawn[5];
    for (int k = 0; k < count; k++) {
        int at = k < 4 ? mx_take_index(halves + k % 2, size - k) : mx_below(rng, size - k);
        drawn[k] = at;
        for (int i = k - 1; i >= 0; i--)
            at = at == drawn[i] ? size - 1 - i : at;
        out[k] = at;
    }
}

/* An index drawn in proportion to `weights`, which add up to `total`. */
MX_INLINE int mx_roulette(mx_rng *rng, const double *weights, int count, double total)
{
    double rest = mx_uniform(rng) * total;
    int index = 0;
    for (int i = 0; i < count - 1; i++) {
        rest -= weights[i];
        index += rest >= 0.0;
    }
    return index;
}

/* Marsaglia and Tsang's ziggurat covers the normal density with layers of equal area. */
#define MX_LAYERS 256
typedef struct {
    double edge[MX_LAYERS + 1];
} mx_ziggurat;

static inline void mx_ziggurat_init(mx_ziggurat *table)
{
    const double tail = 3.6541528853610088, area = 0.00492867323399;
    table->edge[0] = area / exp(-0.5 * tail * tail);
    table->edge[1] = tail;
    for (int i = 2; i < MX_LAYERS; i++) {
        double below = table->edge[i - 1];
        table->edge[i] = sqrt(-2.0 * log(area / below + exp(-0.5 * below * below)));
    }
    table->edge[MX_LAYERS] = 0.0;
}

/* The rare draw outside a layer's core; NaN when it must be drawn again. */
static inline double mx_normal_fringe(mx_rng *rng, const mx_ziggurat *table, int layer, double x)
{
    if (layer == 0) {
        double beyond = -log(1.0 - mx_uniform(rng)) / table->edge[1];
        while (-2.0 * log(1.0 - mx_uniform(rng)) < beyond * beyond)
            beyond = -log(1.0 - mx_uniform(rng)) / table->edge[1];
        return copysign(table->edge[1] + beyond, x);
    }
    double low = exp(-0.5 * table->edge[layer] * table->edge[layer]);
    double high = exp(-0.5 * table->edge[layer + 1] * table->edge[layer + 1]);
    return low + mx_uniform(rng) * (high - low) < exp(-0.5 * x * x) ? x : (double)NAN;
}

/* A normal variate, or NaN. The low 8 of the random bits pick the layer; the high ones, the place. */
MX_INLINE double mx_try_normal(mx_rng *rng, const mx_ziggurat *table, uint64_t bits)
{
    int layer = (int)(bits & (MX_LAYERS - 1));
    double x = (double)(int64_t)(bits - (uint64_t)layer) * 0x1p-63 * table->edge[layer];
    return fabs(x) < table->edge[layer + 1] ? x : mx_normal_fringe(rng, table, layer, x);
}

MX_INLINE double mx_normal(mx_rng *rng, const mx_ziggurat *table)
{
    for (;;) {
        double x = mx_try_normal(rng, table, mx_bits(rng));
        if (!isnan(x))
            return x;
    }
}

#endif
