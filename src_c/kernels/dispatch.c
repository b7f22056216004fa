#include "kernels/kernels.h"

extern const mx_kernels mx_kernels_portable;

#ifdef MX_X86_64
extern const mx_kernels mx_kernels_sse2, mx_kernels_avx2;

/* The CPU is asked directly: __builtin_cpu_supports needs a start-up routine that Zig leaves out. */
static void ask_cpu(int leaf, int words[4])
{
#if defined(_MSC_VER)
    __cpuidex(words, leaf, 0);
#else
    __asm__("cpuid" : "=a"(words[0]), "=b"(words[1]), "=c"(words[2]), "=d"(words[3]) : "a"(leaf), "c"(0));
#endif
}

/* Which registers the operating system saves. */
static unsigned saved_state(void)
{
#if defined(_MSC_VER)
    return (unsigned)_xgetbv(0);
#else
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#endif
}

static int has_avx2(void)
{
    const int avx_and_xsave = 1 << 28 | 1 << 27;
    int words[4];
    ask_cpu(0, words);
    if (words[0] < 7)
        return 0;
    ask_cpu(1, words);
    if ((words[2] & avx_and_xsave) != avx_and_xsave || (saved_state() & 6) != 6)
        return 0;
    ask_cpu(7, words);
    return words[1] >> 5 & 1;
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
