#include "../threads.h"

/* So that no rounding ends a wait before its deadline. */
#define MARGIN_MS 0.002

double __mem_timeout_until(clockid_t clock, const struct timespec *deadline) {
  if (deadline->tv_nsec < 0 || deadline->tv_nsec >= 1000000000) return BAD_DEADLINE;
  struct timespec now;
  clock_gettime(clock, &now);
  double ms = ((double)deadline->tv_sec - now.tv_sec) * 1e3 + (deadline->tv_nsec - now.tv_nsec) / 1e6;
  return ms > 0 ? ms + MARGIN_MS : 0;
}
