/* The C library's qsort, with a call for each comparison. */
#include "common.h"

enum { COUNT = 20000 };
static uint32_t keys[COUNT];

static int compare(const void *a, const void *b) {
  uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
  return (left > right) - (left < right);
}

static uint32_t one_round(void) {
  for (int i = 0; i < COUNT; i++) keys[i] = next_random();
  qsort(keys, COUNT, sizeof *keys, compare);
  return keys[COUNT / 3];
}
