/* The calls of <mem.h>. */
#include <mem.h>

#include "../imports.h"

MEM_IMPORT(shalloc) void *__mem_host_shalloc(size_t size);
MEM_IMPORT(myallocate) void *__mem_host_myallocate(size_t size, const char *file, int line, int request);
MEM_IMPORT(mydeallocate) void __mem_host_mydeallocate(void *block, const char *file, int line, int request);

REPLACEABLE void *shalloc(size_t size) { return or_enomem(__mem_host_shalloc(size)); }

REPLACEABLE void *myallocate(size_t size, const char *file, int line, int request) {
  return or_enomem(__mem_host_myallocate(size, file, line, request));
}

REPLACEABLE void mydeallocate(void *block, const char *file, int line, int request) {
  if (block) __mem_host_mydeallocate(block, file, line, request);
}

REPLACEABLE void *umalloc(size_t size, const char *file, int line) { return myallocate(size, file, line, THREADREQ); }

REPLACEABLE void ufree(void *block, const char *file, int line) { mydeallocate(block, file, line, THREADREQ); }
