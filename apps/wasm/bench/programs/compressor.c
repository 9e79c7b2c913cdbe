/* LZ77 with hash chains, on text made of a few words: bytes, and loads that are not aligned. */
#include "common.h"

enum { LENGTH = 1 << 18, HASH_BITS = 14, LONGEST = 64, TRIES = 8 };
static unsigned char text[LENGTH + LONGEST];
static int newest[1 << HASH_BITS], older[LENGTH];

static uint32_t hash_at(int at) {
  uint32_t word;
  memcpy(&word, text + at, sizeof word);
  return word * 2654435761u >> (32 - HASH_BITS);
}

static uint32_t one_round(void) {
  for (int at = 0; at < LENGTH;) {
    uint32_t word = next_random() % 900 * 2654435761u;
    for (int letters = 3 + word % 6; letters-- && at < LENGTH; word /= 11) text[at++] = letters ? 'a' + word % 26 : ' ';
  }
  memset(newest, 0, sizeof newest);
  uint32_t tokens = 0;
  for (int at = 1; at < LENGTH; tokens++) {
    int best = 1;
    for (int from = newest[hash_at(at)], tries = TRIES; from && tries--; from = older[from]) {
      int length = 0;
      while (length < LONGEST && text[from + length] == text[at + length]) length++;
      if (length > best) best = length;
    }
    for (; best-- && at < LENGTH; at++) older[at] = newest[hash_at(at)], newest[hash_at(at)] = at;
  }
  return tokens;
}
