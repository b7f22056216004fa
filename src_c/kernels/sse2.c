/* The x86-64 baseline. */
#include "common.h"

#ifdef MX_X86_64
#include <emmintrin.h>

#define MX_TARGET_SSE2
#define MX_TABLE mx_kernels_sse2
#define MX_TABLE_NAME "sse2"
#include "kernels/body.h"
#endif
