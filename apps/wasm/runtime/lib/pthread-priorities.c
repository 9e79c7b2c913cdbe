#include "../threads.h"

static int for_policy(int policy, int real_time) {
  if (policy == SCHED_FIFO || policy == SCHED_RR) return real_time;
  if (policy == SCHED_OTHER) return 0;
  errno = EINVAL;
  return -1;
}

int sched_get_priority_min(int policy) { return for_policy(policy, 1); }

int sched_get_priority_max(int policy) { return for_policy(policy, MAX_PRIORITY); }

static int set_priority(pthread_t thread, int policy, int priority) {
  if (policy < SCHED_OTHER || policy > SCHED_RR) return EINVAL;
  if (priority < sched_get_priority_min(policy) || priority > sched_get_priority_max(policy)) return EINVAL;
  return __mem_set_priority(thread, policy, priority);
}

int pthread_getschedparam(pthread_t thread, int *policy, struct sched_param *parameters) {
  if (__mem_get_policy(thread) < 0) return ESRCH;
  *policy = __mem_get_policy(thread);
  parameters->sched_priority = __mem_get_priority(thread);
  return 0;
}

int pthread_setschedparam(pthread_t thread, int policy, const struct sched_param *parameters) {
  return set_priority(thread, policy, parameters->sched_priority);
}

int pthread_setschedprio(pthread_t thread, int priority) {
  int policy = __mem_get_policy(thread);
  return policy < 0 ? ESRCH : set_priority(thread, policy, priority);
}
