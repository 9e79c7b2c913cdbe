/* malloc and its family, as the program calls them. */
#include <stdint.h>

#include "../imports.h"

static int is_power_of_two(size_t number) { return number != 0 && (number & (number - 1)) == 0; }

REPLACEABLE void *__mem_malloc(size_t size) { return or_enomem(__mem_host_malloc(size)); }

REPLACEABLE void __mem_free(void *block) {
  if (block) __mem_host_free(block);
}

REPLACEABLE void *__mem_calloc(size_t count, size_t size) {
  size_t total;
  return or_enomem(__builtin_mul_overflow(count, size, &total) ? NULL : __mem_host_calloc(total));
}

REPLACEABLE void *__mem_realloc(void *block, size_t size) {
  if (!block) return __mem_malloc(size);
  if (size > 0) return or_enomem(__mem_host_realloc(block, size));
  __mem_host_free(block);
  return NULL;
}

REPLACEABLE void *__mem_reallocarray(void *block, size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? or_enomem(NULL) : __mem_realloc(block, total);
}

REPLACEABLE void *aligned_alloc(size_t alignment, size_t size) {
  if (is_power_of_two(alignment)) return or_enomem(__mem_host_aligned_alloc(alignment, size));
  errno = EINVAL;
  return NULL;
}

REPLACEABLE int posix_memalign(void **result, size_t alignment, size_t size) {
  if (!is_power_of_two(alignment) || alignment < sizeof(void *)) return EINVAL;
  void *block = __mem_host_aligned_alloc(alignment, size);
  if (!block) return ENOMEM;
  *result = block;
  return 0;
}

REPLACEABLE void *memalign(size_t alignment, size_t size) { return aligned_alloc(alignment, size); }

REPLACEABLE void *valloc(size_t size) { return aligned_alloc(PAGE_BYTES, size); }

REPLACEABLE size_t malloc_usable_size(void *block) { return block ? __mem_host_usable_size(block) : 0; }
