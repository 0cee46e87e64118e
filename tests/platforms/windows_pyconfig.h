/* The embedded Windows Python has no headers. Those of a Linux one serve for the limited API,
 * with this in place of their pyconfig.h. */
#include <stdint.h>
#include <sys/types.h>

#define MS_WINDOWS
#define Py_ENABLE_SHARED 1
#define HAVE_DECLSPEC_DLL
#define HAVE_SSIZE_T 1
#define NT_THREADS

#define SIZEOF_INT 4
#define SIZEOF_LONG 4
#define SIZEOF_LONG_LONG 8
#define SIZEOF_SIZE_T 8
#define SIZEOF_VOID_P 8
#define SIZEOF_WCHAR_T 2
