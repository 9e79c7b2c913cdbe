/* Replays the calls on standard input (see workloads.ts) on native mimalloc, for as many milliseconds as its
   argument says, and prints the nanoseconds per call of the best round. */
#include <mimalloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MALLOC, REALLOC, FREE, MAX_CALLS = 1 << 24 };

static struct { int kind, id, bytes; } calls[MAX_CALLS];
static void *pointers[MAX_CALLS];

static double nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int argc, char **argv) {
  size_t count = fread(calls, sizeof calls[0], MAX_CALLS, stdin);
  double best = 1e18, deadline = nanoseconds() + atof(argv[argc - 1]) * 1e6;
  do {
    double start = nanoseconds();
    for (size_t n = 0; n < count; n++) {
      void **pointer = &pointers[calls[n].id];
      if (calls[n].kind == MALLOC) *pointer = mi_malloc(calls[n].bytes);
      else if (calls[n].kind == FREE) mi_free(*pointer);
      else *pointer = mi_realloc(*pointer, calls[n].bytes);
    }
    double elapsed = nanoseconds() - start;
    if (elapsed < best) best = elapsed;
  } while (nanoseconds() < deadline);
  printf("%f\n", best / count);
}
