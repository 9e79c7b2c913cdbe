/*
 * Sorts random keys by merging, in four threads, and checks the result. Four million keys and their spare copy take
 * 32 MiB:
 *
 *   mem run examples/sort.c --memory 4M --stats -- 4000000
 *
 * sort.wasm is this file, built for those who have no C compiler. `npm run examples` builds it again, with:
 *
 *   mem cc examples/sort.c -O2 -Wl,--strip-debug -o examples/sort.wasm
 */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_COUNT (4u << 20)
#define SHORT_RUN 16
#define THREADS 4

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

struct part {
  uint32_t *keys, *spare;
  size_t count;
  int threads;
};

static pthread_mutex_t progress_lock = PTHREAD_MUTEX_INITIALIZER;
static int parts_sorted;

/* merge_sort, with half of the threads and half of the keys given to a new thread. */
static void *sort_in_threads(void *argument) {
  const struct part *whole = argument;
  if (whole->threads == 1 || whole->count <= SHORT_RUN) {
    merge_sort(whole->keys, whole->spare, whole->count);
    pthread_mutex_lock(&progress_lock);
    printf("Part %d is sorted\n", ++parts_sorted);
    pthread_mutex_unlock(&progress_lock);
    return NULL;
  }
  size_t half = whole->count / 2;
  struct part left = {whole->spare, whole->keys, half, whole->threads / 2};
  struct part right = {whole->spare + half, whole->keys + half, whole->count - half, whole->threads / 2};
  pthread_t other;
  if (pthread_create(&other, NULL, sort_in_threads, &left) != 0) abort();
  sort_in_threads(&right);
  pthread_join(other, NULL);
  merge(whole->spare, whole->keys, whole->count);
  return NULL;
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
  sort_in_threads(&(struct part){keys, spare, count, THREADS});

  int right = checksum(keys, count) == before;
  for (size_t i = 1; i < count; i++) right &= keys[i - 1] <= keys[i];
  printf(right ? "Sorted: every key is there, and in order (checksum %016llx)\n" : "WRONG (checksum %016llx)\n",
         (unsigned long long)before);
  free(keys);
  free(spare);
  return !right;
}
