#include "kernels/kernels.h"

extern const mx_kernels mx_kernels_portable;

#ifdef MX_X86_64
extern const mx_kernels mx_kernels_sse2, mx_kernels_avx2;

static int has_avx2(void)
{
#if defined(_MSC_VER)
    const int avx_and_xsave = 1 << 28 | 1 << 27;
    int words[4];
    __cpuid(words, 1);
    if ((words[2] & avx_and_xsave) != avx_and_xsave || (_xgetbv(0) & 6) != 6)
        return 0;
    __cpuidex(words, 7, 0);
    return words[1] >> 5 & 1;
#else
    return __builtin_cpu_supports("avx2");
#endif
}
#endif

const mx_kernels *mx_target(int position)
{
    const mx_kernels *targets[3];
    int count = 0;
#ifdef MX_X86_64
    if (has_avx2())
        targets[count++] = &mx_kernels_avx2;
    targets[count++] = &mx_kernels_sse2;
#endif
    targets[count++] = &mx_kernels_portable;
    return position < count ? targets[position] : NULL;
}
