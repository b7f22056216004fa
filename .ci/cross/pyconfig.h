/* Stands in for the pyconfig.h of Linux and macOS. The stable ABI needs little of it. */
#include <limits.h>
#include <sys/types.h>

#define HAVE_SSIZE_T 1
#define SIZEOF_INT __SIZEOF_INT__
#define SIZEOF_LONG_LONG __SIZEOF_LONG_LONG__
#define SIZEOF_WCHAR_T __SIZEOF_WCHAR_T__
#ifndef __APPLE__ /* where pymacconfig.h has them */
#define SIZEOF_LONG __SIZEOF_LONG__
#define SIZEOF_SIZE_T __SIZEOF_SIZE_T__
#define SIZEOF_VOID_P __SIZEOF_POINTER__
#endif
#undef SSIZE_MAX
#define SSIZE_MAX __PTRDIFF_MAX__
