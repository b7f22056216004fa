/* Plain C, left to the compiler's vectoriser: the only target outside x86-64. */
#include "common.h"

#ifdef MX_X86_64 /* where it is never the one chosen, and is not worth its compile time */
#undef MX_INLINE
#define MX_INLINE static inline
#define MX_GENERAL_ONLY
#endif

#define MX_TABLE mx_kernels_portable
#define MX_TABLE_NAME "portable"
#include "kernels/body.h"
