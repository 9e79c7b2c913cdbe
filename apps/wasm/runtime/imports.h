/* What the runtime asks of the machine. A saved module depends on these: see src/libc/abi.ts before changing one. */
#ifndef MEM_IMPORTS_H
#define MEM_IMPORTS_H

#include <errno.h>
#include <stddef.h>

#define MEM_IMPORT(name) __attribute__((import_module("mem"), import_name(#name)))

#define PAGE_BYTES 4096

/* A program's own definition takes the place of one that is marked so. */
#define REPLACEABLE __attribute__((weak))

/* The program's blocks. Each gives NULL when there is no room. */
MEM_IMPORT(malloc) void *__mem_host_malloc(size_t size);
MEM_IMPORT(calloc) void *__mem_host_calloc(size_t size);
MEM_IMPORT(aligned_alloc) void *__mem_host_aligned_alloc(size_t alignment, size_t size);

/* The C library's blocks: every thread sees them, and they are no leaks. */
MEM_IMPORT(library_malloc) void *__mem_host_library_malloc(size_t size);

/* Blocks of either kind, never NULL. A block that is resized stays of its kind, and the size is not 0. */
MEM_IMPORT(realloc) void *__mem_host_realloc(void *block, size_t size);
MEM_IMPORT(free) void __mem_host_free(void *block);
MEM_IMPORT(usable_size) size_t __mem_host_usable_size(void *block);

/* What the program's calls of malloc and its kin are renamed to, by <mem/prelude.h>. */
void *__mem_malloc(size_t size);
void *__mem_realloc(void *block, size_t size);

static inline void *or_enomem(void *block) {
  if (!block) errno = ENOMEM;
  return block;
}

#endif
