/* What the programs share. Each takes a number of rounds, and prints a checksum of its work. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint32_t seed = 1;

static inline uint32_t next_random(void) {
  seed ^= seed << 13;
  seed ^= seed >> 17;
  seed ^= seed << 5;
  return seed;
}

/* Not inlined, since an engine optimises a function only for its next call. */
static __attribute__((noinline)) uint32_t one_round(void);

static void *all_rounds(void *argument) {
  uint32_t sum = 0;
  for (int left = atoi(argument); left > 0; left--) sum = sum * 31 + one_round();
  printf("%u\n", sum);
  return NULL;
}

#ifdef THREADED
#include <pthread.h>
int main(int argc, char **argv) {
  pthread_t thread;
  return argc != 2 || pthread_create(&thread, NULL, all_rounds, argv[1]) || pthread_join(thread, NULL);
}
#else
int main(int argc, char **argv) { return argc != 2 || all_rounds(argv[1]); }
#endif
