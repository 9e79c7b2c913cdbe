/* wasi-libc's own takes only multiples of 64 KiB, and would run into the heap. */
#include <stdint.h>

#include "../imports.h"

MEM_IMPORT(sbrk) void *__mem_host_sbrk(intptr_t increment);

REPLACEABLE void *sbrk(intptr_t increment) {
  void *before = or_enomem(__mem_host_sbrk(increment));
  return before ? before : (void *)-1;
}
