/* Limits and compiler differences shared by all the C code. */
#ifndef MX_COMMON_H
#define MX_COMMON_H

#include <stddef.h>
#include <stdint.h>

#define MX_MAX_OBJECTIVES 64
/* Every target works on four lanes, so that all of them add in the same order. */
#define MX_LANES 4
/* Distances from the ideal point are capped here, so that weighting them cannot overflow. */
#define MX_FAR 1e290
/* Arrays start on a cache line; but slack around them would hide overruns from the sanitizer. */
#if defined(__SANITIZE_ADDRESS__)
#define MX_ALIGNMENT 8
#else
#define MX_ALIGNMENT 64
#endif
#define MX_PI 3.14159265358979323846

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define MX_X86_64 1
#endif

#if defined(_MSC_VER)
#include <intrin.h>
#define MX_INLINE static __forceinline
#define MX_OUTLINE static __declspec(noinline)
#else
#define MX_INLINE static inline __attribute__((always_inline))
#define MX_OUTLINE static __attribute__((noinline))
#endif

/* Position of the lowest set bit of a mask that is not zero. */
MX_INLINE int mx_lowest_bit(uint64_t mask)
{
#if defined(_MSC_VER)
    unsigned long position;
    _BitScanForward64(&position, mask);
    return (int)position;
#else
    return __builtin_ctzll(mask);
#endif
}

/* Both return b when either is NaN, as the SSE instructions do. */
MX_INLINE double mx_min(double a, double b) { return a < b ? a : b; }
MX_INLINE double mx_max(double a, double b) { return a > b ? a : b; }

/* NaN becomes `low`. */
MX_INLINE double mx_clip(double x, double low, double high) { return mx_min(mx_max(x, low), high); }

#endif
