/* Writes as many MiB as it is told to, and reads them back. It prints how many words were wrong. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { WORDS = (1 << 20) / sizeof(uint64_t) };

static uint64_t word_at(uint32_t index) { return index * 0x9e3779b97f4a7c15u; }

static __attribute__((noinline)) void fill(uint64_t *words, uint32_t first) {
  for (uint32_t i = first; i < first + WORDS; i++) words[i] = word_at(i);
}

static __attribute__((noinline)) uint32_t count_wrong(const uint64_t *words, uint32_t first) {
  uint32_t wrong = 0;
  for (uint32_t i = first; i < first + WORDS; i++) wrong += words[i] != word_at(i);
  return wrong;
}

int main(int argc, char **argv) {
  uint32_t mebibytes = atoi(argv[1]), wrong = 0;
  uint64_t *words = malloc((size_t)mebibytes << 20);
  if (!words) return 1;
  for (uint32_t i = 0; i < mebibytes; i++) fill(words, i * WORDS);
  for (uint32_t i = 0; i < mebibytes; i++) wrong += count_wrong(words, i * WORDS);
  printf("%u\n", wrong);
  return wrong != 0;
}
