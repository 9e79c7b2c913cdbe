/* Counts random keys in an open-addressed table of 8 MiB. */
#include "common.h"

enum { BITS = 20, SLOTS = 1 << BITS, KEYS = SLOTS / 2, CALLS = 400000 };
static struct slot { uint32_t key, count; } *table;

static uint32_t one_round(void) {
  if (!table) table = calloc(SLOTS, sizeof *table);
  uint32_t sum = 0;
  for (int call = 0; call < CALLS; call++) {
    uint32_t key = next_random() % KEYS * 7919 + 1, hash = key * 2654435761u;
    uint32_t at = (hash ^ hash >> 15) * 2246822519u >> (32 - BITS);
    while (table[at].key && table[at].key != key) at = (at + 1) % SLOTS;
    table[at].key = key;
    sum += ++table[at].count;
  }
  return sum;
}
