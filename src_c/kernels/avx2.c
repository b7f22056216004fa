/* AVX2 without FMA, which would round differently. MSVC gets its switch from setup.py. */
#include "common.h"

#ifdef MX_X86_64
#include <immintrin.h>
#include <math.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#elif defined(__GNUC__)
#pragma GCC target("avx2")
#endif

#define MX_TARGET_AVX2
#define MX_TABLE mx_kernels_avx2
#define MX_TABLE_NAME "avx2"
#include "kernels/body.h"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
