/* C++'s `new` and `new[]`, by their mangled names, so that what they give is the program's. */
#include <stdlib.h>

#include "../imports.h"

/* There are no exceptions to throw. */
REPLACEABLE void *_Znwm(size_t size) {
  void *block = __mem_malloc(size);
  if (!block) abort();
  return block;
}

REPLACEABLE void *_Znam(size_t size) { return _Znwm(size); }

REPLACEABLE void *_ZnwmRKSt9nothrow_t(size_t size, const void *nothrow) { return __mem_malloc(size); }

REPLACEABLE void *_ZnamRKSt9nothrow_t(size_t size, const void *nothrow) { return __mem_malloc(size); }
