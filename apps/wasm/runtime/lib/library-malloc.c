/* malloc and its family, as the C library calls them. Defining them all keeps the library's own heap out. */
#include <string.h>

#include "../imports.h"

#define ALIAS(name) __attribute__((weak, alias(#name)))

void *__libc_malloc(size_t size) { return or_enomem(__mem_host_library_malloc(size)); }

void __libc_free(void *block) {
  if (block) __mem_host_free(block);
}

void *__libc_calloc(size_t count, size_t size) {
  size_t total;
  if (__builtin_mul_overflow(count, size, &total)) return or_enomem(NULL);
  void *block = __libc_malloc(total);
  return block ? memset(block, 0, total) : NULL;
}

void *__libc_realloc(void *block, size_t size) {
  return block ? or_enomem(__mem_host_realloc(block, size ? size : 1)) : __libc_malloc(size);
}

ALIAS(__libc_malloc) void *malloc(size_t size);
ALIAS(__libc_free) void free(void *block);
ALIAS(__libc_calloc) void *calloc(size_t count, size_t size);
ALIAS(__libc_realloc) void *realloc(void *block, size_t size);
