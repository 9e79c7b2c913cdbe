#include "../threads.h"

/* The one bit of the attributes, which is kept as the condition's parameter. */
#define MONOTONIC 0x1u

DEFINE_ATTRIBUTES(condattr)

static clockid_t clock_of(unsigned attributes) { return attributes & MONOTONIC ? CLOCK_MONOTONIC : CLOCK_REALTIME; }

int pthread_condattr_getclock(const pthread_condattr_t *attributes, clockid_t *clock) {
  *clock = clock_of(attributes->__attr);
  return 0;
}

int pthread_condattr_setclock(pthread_condattr_t *attributes, clockid_t clock) {
  if (clock != CLOCK_MONOTONIC && clock != CLOCK_REALTIME) return EINVAL;
  return set_bits(&attributes->__attr, MONOTONIC, clock == CLOCK_MONOTONIC, 1);
}

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes) {
  *OBJECT(condition) = (struct object){.parameter = attributes ? attributes->__attr & MONOTONIC : 0};
  return 0;
}

int pthread_cond_destroy(pthread_cond_t *condition) { return destroy(OBJECT(condition)); }

static int wait(pthread_cond_t *condition, pthread_mutex_t *mutex, double timeout) {
  if (timeout == BAD_DEADLINE) return EINVAL;
  int error = __mem_wait(handle_of(OBJECT(condition), CONDITION), handle_of(OBJECT(mutex), MUTEX), timeout);
  return __mem_mutex_acquired(mutex, error);
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex) { return wait(condition, mutex, FOREVER); }

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline) {
  return wait(condition, mutex, __mem_timeout_until(clock_of(OBJECT(condition)->parameter), deadline));
}

int pthread_cond_signal(pthread_cond_t *condition) { return __mem_signal(handle_of(OBJECT(condition), CONDITION), 0); }

int pthread_cond_broadcast(pthread_cond_t *condition) {
  return __mem_signal(handle_of(OBJECT(condition), CONDITION), 1);
}
