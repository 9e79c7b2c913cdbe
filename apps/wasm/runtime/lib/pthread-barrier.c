#include "../threads.h"

DEFINE_ATTRIBUTES(barrierattr)

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes, unsigned count) {
  if (count == 0 || count > INT_MAX) return EINVAL;
  *OBJECT(barrier) = (struct object){.parameter = count};
  return 0;
}

int pthread_barrier_destroy(pthread_barrier_t *barrier) { return destroy(OBJECT(barrier)); }

int pthread_barrier_wait(pthread_barrier_t *barrier) {
  return OBJECT(barrier)->parameter > 0 ? __mem_barrier_wait(handle_of(OBJECT(barrier), BARRIER)) : EINVAL;
}
