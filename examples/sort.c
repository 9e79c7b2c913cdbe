/*
 * Sorts random keys by merging, and checks the result. Four million keys and their spare copy take 32 MiB:
 *
 *   mem run examples/sort.c --memory 4M --stats -- 4000000
 *
 * sort.wasm is this file, built for those who have no C compiler. To build it again:
 *
 *   mem cc examples/sort.c -O2 -Wl,--strip-debug -o examples/sort.wasm
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_COUNT (4u << 20)
#define SHORT_RUN 16

static uint32_t next_random(uint32_t *state) {
  *state ^= *state << 13;
  *state ^= *state >> 17;
  *state ^= *state << 5;
  return *state;
}

/* The same for the same keys, in any order. */
static uint64_t checksum(const uint32_t *keys, size_t count) {
  uint64_t sum = 0;
  for (size_t i = 0; i < count; i++) sum += (uint64_t)keys[i] * (keys[i] ^ 0x9e3779b9u);
  return sum;
}

static void insertion_sort(uint32_t *keys, size_t count) {
  for (size_t i = 1; i < count; i++) {
    uint32_t key = keys[i];
    size_t place = i;
    for (; place > 0 && keys[place - 1] > key; place--) keys[place] = keys[place - 1];
    keys[place] = key;
  }
}

/* Merges the two sorted halves of `from` into `to`. */
static void merge(const uint32_t *from, uint32_t *to, size_t count) {
  const uint32_t *left = from, *middle = from + count / 2, *right = middle, *end = from + count;
  while (left < middle && right < end) {
    uint32_t a = *left, b = *right;
    *to++ = a <= b ? a : b;
    left += a <= b;
    right += a > b;
  }
  while (left < middle) *to++ = *left++;
  while (right < end) *to++ = *right++;
}

/* Sorts `keys`, given a copy of them in `spare`. Each half is finished before the next, so few pages are in use. */
static void merge_sort(uint32_t *keys, uint32_t *spare, size_t count) {
  if (count <= SHORT_RUN) {
    insertion_sort(keys, count);
    return;
  }
  size_t half = count / 2;
  merge_sort(spare, keys, half);
  merge_sort(spare + half, keys + half, count - half);
  merge(spare, keys, count);
}

int main(int argc, char **argv) {
  size_t count = argc > 1 ? strtoul(argv[1], NULL, 10) : DEFAULT_COUNT;
  uint32_t *keys = calloc(count, sizeof *keys), *spare = calloc(count, sizeof *spare);
  if (!keys || !spare) {
    perror("sort");
    return 1;
  }
  printf("Sorting %zu keys, in two arrays of %zu KiB\n", count, count * sizeof *keys / 1024);
  fflush(stdout);

  uint32_t state = 1;
  for (size_t i = 0; i < count; i++) keys[i] = spare[i] = next_random(&state);
  uint64_t before = checksum(keys, count);
  merge_sort(keys, spare, count);

  int right = checksum(keys, count) == before;
  for (size_t i = 1; i < count; i++) right &= keys[i - 1] <= keys[i];
  printf(right ? "Sorted: every key is there, and in order (checksum %016llx)\n" : "WRONG (checksum %016llx)\n",
         (unsigned long long)before);
  free(keys);
  free(spare);
  return !right;
}
