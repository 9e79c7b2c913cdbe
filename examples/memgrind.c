/*
 * memgrind: six tests of an allocator, which show what its headers cost and whether it merges free blocks.
 *
 *   mem run examples/memgrind.c --preset compact
 */
#include <time.h>

#include "blocks.h"

#define LARGE_BYTES 1024
#define LARGE_BLOCKS 9216
/* A heap of gigabytes is not filled to the end. */
#define MOST_SMALL_BLOCKS 1000000

static void *large[LARGE_BLOCKS], *small[MOST_SMALL_BLOCKS];
static int large_count, small_count;

static int fits(size_t size) {
  char *block = malloc(size);
  if (block == NULL) return 0;
  block[0] = block[size - 1] = 1;
  free(block);
  return 1;
}

static int is_consistent(void) {
  for (size_t size = 1; size <= 10; size++) {
    void *first = take(size);
    uintptr_t address = (uintptr_t)first;
    give_back(first, size);
    void *second = take(size);
    int same = (uintptr_t)second == address;
    give_back(second, size);
    if (!same) return 0;
  }
  return 1;
}

static size_t largest_power_of_two(void) {
  size_t size = 1;
  while (size <= SIZE_MAX / 2 && fits(size)) size *= 2;
  while (size > 1 && !fits(size)) size /= 2;
  return size;
}

static int merges_two(size_t maximum) {
  void *half = malloc(maximum / 2), *quarter = malloc(maximum / 4);
  require(half && quarter, "a half and a quarter of the maximum do not fit");
  free(half);
  free(quarter);
  return fits(maximum);
}

static void saturate(void) {
  large_count = take_many(large, LARGE_BLOCKS, LARGE_BYTES);
  small_count = take_many(small, MOST_SMALL_BLOCKS, 1);
}

/* Frees the last block of a full heap, and times the allocation that has to find its place. */
static double microseconds_for_last_block(void) {
  struct timespec start, end;
  if (small_count > 0) give_back(small[--small_count], 1);
  else give_back(large[--large_count], LARGE_BYTES);
  clock_gettime(CLOCK_MONOTONIC, &start);
  void *block = malloc(1);
  clock_gettime(CLOCK_MONOTONIC, &end);
  require(block != NULL, "the freed room was not found");
  free(block);
  return (end.tv_sec - start.tv_sec) * 1e6 + (end.tv_nsec - start.tv_nsec) / 1e3;
}

static int merges_all(size_t maximum) {
  give_back_many(large, large_count, LARGE_BYTES);
  give_back_many(small, small_count, 1);
  return fits(maximum);
}

static const char *outcome(int succeeded) { return succeeded ? "the maximum succeeds" : "the maximum gives NULL"; }

int main(void) {
  printf("consistency: %s address\n", is_consistent() ? "the same" : "another");
  size_t maximum = largest_power_of_two();
  printf("maximization: %zu bytes\n", maximum);
  printf("basic coalescence: %s\n", outcome(merges_two(maximum)));
  saturate();
  printf("saturation: %d one-byte blocks%s\n", small_count, small_count == MOST_SMALL_BLOCKS ? ", and room for more" : "");
  printf("time overhead: %.0f microseconds\n", microseconds_for_last_block());
  printf("intermediate coalescence: %s\n", outcome(merges_all(maximum)));
  return 0;
}
