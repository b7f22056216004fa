/* Four doubles and the operations on them. Each target gives bit-identical results. */
#ifndef MX_SIMD_H
#define MX_SIMD_H

#include <math.h>

#include "common.h"

#if defined(MX_TARGET_AVX2)

typedef __m256d vec;
#define vec_load _mm256_loadu_pd
#define vec_store _mm256_storeu_pd
#define vec_splat _mm256_set1_pd
#define vec_of _mm256_setr_pd
#define vec_add _mm256_add_pd
#define vec_sub _mm256_sub_pd
#define vec_mul _mm256_mul_pd
#define vec_div _mm256_div_pd
#define vec_min _mm256_min_pd
#define vec_max _mm256_max_pd
#define vec_sqrt _mm256_sqrt_pd
#define vec_either _mm256_or_pd
MX_INLINE vec vec_below(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
MX_INLINE unsigned vec_mask(vec truth) { return (unsigned)_mm256_movemask_pd(truth); }
MX_INLINE double vec_sum(vec a)
{
    __m128d pair = _mm_add_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

#elif defined(MX_TARGET_SSE2)

typedef struct {
    __m128d low, high;
} vec;
MX_INLINE vec vec_load(const double *p) { return (vec){_mm_loadu_pd(p), _mm_loadu_pd(p + 2)}; }
MX_INLINE void vec_store(double *p, vec a)
{
    _mm_storeu_pd(p, a.low);
    _mm_storeu_pd(p + 2, a.high);
}
MX_INLINE vec vec_splat(double x) { return (vec){_mm_set1_pd(x), _mm_set1_pd(x)}; }
MX_INLINE vec vec_of(double a, double b, double c, double d)
{
    return (vec){_mm_setr_pd(a, b), _mm_setr_pd(c, d)};
}
#define BINARY(name, op) \
    MX_INLINE vec name(vec a, vec b) { return (vec){op(a.low, b.low), op(a.high, b.high)}; }
BINARY(vec_add, _mm_add_pd)
BINARY(vec_sub, _mm_sub_pd)
BINARY(vec_mul, _mm_mul_pd)
BINARY(vec_div, _mm_div_pd)
BINARY(vec_min, _mm_min_pd)
BINARY(vec_max, _mm_max_pd)
MX_INLINE vec vec_sqrt(vec a) { return (vec){_mm_sqrt_pd(a.low), _mm_sqrt_pd(a.high)}; }
BINARY(vec_below, _mm_cmplt_pd)
BINARY(vec_either, _mm_or_pd)
MX_INLINE unsigned vec_mask(vec truth)
{
    return (unsigned)(_mm_movemask_pd(truth.low) | _mm_movemask_pd(truth.high) << 2);
}
MX_INLINE double vec_sum(vec a)
{
    __m128d pair = _mm_add_pd(a.low, a.high);
    return _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

#else

typedef struct {
    double at[MX_LANES];
} vec;
MX_INLINE vec vec_of(double a, double b, double c, double d) { return (vec){{a, b, c, d}}; }
MX_INLINE vec vec_load(const double *p) { return vec_of(p[0], p[1], p[2], p[3]); }
MX_INLINE vec vec_splat(double x) { return vec_of(x, x, x, x); }
MX_INLINE void vec_store(double *p, vec a)
{
    for (int i = 0; i < MX_LANES; i++)
        p[i] = a.at[i];
}
#define BINARY(name, expression)             \
    MX_INLINE vec name(vec a, vec b)         \
    {                                        \
        for (int i = 0; i < MX_LANES; i++)   \
            a.at[i] = expression;            \
        return a;                            \
    }
BINARY(vec_add, a.at[i] + b.at[i])
BINARY(vec_sub, a.at[i] - b.at[i])
BINARY(vec_mul, a.at[i] * b.at[i])
BINARY(vec_div, a.at[i] / b.at[i])
BINARY(vec_min, mx_min(a.at[i], b.at[i]))
BINARY(vec_max, mx_max(a.at[i], b.at[i]))
MX_INLINE vec vec_sqrt(vec a)
{
    return vec_of(sqrt(a.at[0]), sqrt(a.at[1]), sqrt(a.at[2]), sqrt(a.at[3]));
}
BINARY(vec_below, a.at[i] < b.at[i] ? 1.0 : 0.0)
BINARY(vec_either, a.at[i] + b.at[i])
MX_INLINE unsigned vec_mask(vec truth)
{
    unsigned mask = 0;
    for (int i = 0; i < MX_LANES; i++)
        mask |= (unsigned)(truth.at[i] != 0.0) << i;
    return mask;
}
MX_INLINE double vec_sum(vec a) { return (a.at[0] + a.at[2]) + (a.at[1] + a.at[3]); }

#endif

/* A bit for each lane in which a < b. */
MX_INLINE unsigned vec_less(vec a, vec b) { return vec_mask(vec_below(a, b)); }

MX_INLINE vec vec_gather(const double *p, const int *index)
{
    return vec_of(p[index[0]], p[index[1]], p[index[2]], p[index[3]]);
}

#endif
