/* The textbook's three loops: two loads for each multiplication, and little else. */
#include "common.h"

static volatile int size = 200;

static uint32_t one_round(void) {
  int n = size;
  double *a = malloc(n * n * sizeof *a), *b = malloc(n * n * sizeof *b), *c = malloc(n * n * sizeof *c);
  for (int i = 0; i < n * n; i++) a[i] = next_random() % 16, b[i] = next_random() % 16;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      double sum = 0;
      for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
  uint32_t result = c[next_random() % (n * n)];
  free(a), free(b), free(c);
  return result;
}
