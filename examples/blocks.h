/* Blocks that are filled when they are allocated, and checked before they are freed. */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MB (1 << 20)

/* It differs between threads, since on some presets two of them can hold the same address. */
static inline unsigned char filling(const void *block) {
  return 1 + ((uintptr_t)block / 8 + 37 * (uintptr_t)pthread_self()) % 255;
}

static inline void require(int condition, const char *problem) {
  if (condition) return;
  fprintf(stderr, "%s\n", problem);
  exit(1);
}

/* NULL if there is no room. */
static inline void *take(size_t size) {
  void *block = malloc(size);
  return block ? memset(block, filling(block), size) : NULL;
}

static inline void check(const unsigned char *block, size_t size) {
  require(block[0] == filling(block) && memcmp(block, block + 1, size - 1) == 0, "a block is damaged");
}

/* Says whether there was a block. */
static inline int give_back(void *block, size_t size) {
  if (block == NULL) return 0;
  check(block, size);
  free(block);
  return 1;
}

/* Takes blocks until it has `most`, or one is refused, and says how many it has. */
static inline int take_many(void **blocks, int most, size_t size) {
  int count = 0;
  while (count < most && (blocks[count] = take(size))) count++;
  return count;
}

static inline void give_back_many(void **blocks, int count, size_t size) {
  for (int i = 0; i < count; i++) give_back(blocks[i], size);
}
