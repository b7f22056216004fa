/* Plain C, left to the compiler's vectoriser: the only target outside x86-64. */
#define MX_TABLE mx_kernels_portable
#define MX_TABLE_NAME "portable"
#include "kernels/body.h"
