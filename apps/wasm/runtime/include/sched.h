/* Adds what priorities need to wasi-libc's. Which thread runs is up to the machine's scheduling policy. */
#ifndef MEM_SCHED_H
#define MEM_SCHED_H

#include_next <sched.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifndef SCHED_OTHER
#define SCHED_OTHER 0
#define SCHED_FIFO 1
#define SCHED_RR 2

struct sched_param {
  int sched_priority;
};
#endif

int sched_get_priority_min(int policy);
int sched_get_priority_max(int policy);

#ifdef __cplusplus
}
#endif

#endif
