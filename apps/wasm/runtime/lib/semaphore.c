/* Unnamed semaphores. Unlike the calls of pthreads, these report through errno. */
#include <semaphore.h>

#include "../threads.h"

_Static_assert(sizeof(struct object) <= sizeof(sem_t), "a semaphore fits");

static int result_of(int error) {
  if (error) errno = error;
  return error ? -1 : 0;
}

/* One that was never initialised may hold any value, and 0 is no one's handle. */
static int handle(sem_t *semaphore) {
  return OBJECT(semaphore)->parameter < 0 ? 0 : handle_of(OBJECT(semaphore), SEMAPHORE);
}

int sem_init(sem_t *semaphore, int shared, unsigned value) {
  if (value > SEM_VALUE_MAX) return result_of(EINVAL);
  *OBJECT(semaphore) = (struct object){.parameter = value};
  return 0;
}

int sem_destroy(sem_t *semaphore) { return result_of(destroy(OBJECT(semaphore))); }

int sem_wait(sem_t *semaphore) { return result_of(__mem_sem_wait(handle(semaphore), FOREVER)); }

int sem_trywait(sem_t *semaphore) { return result_of(__mem_sem_try(handle(semaphore))); }

int sem_timedwait(sem_t *semaphore, const struct timespec *deadline) {
  double timeout = __mem_timeout_until(CLOCK_REALTIME, deadline);
  if (timeout != BAD_DEADLINE) return result_of(__mem_sem_wait(handle(semaphore), timeout));
  return result_of(__mem_sem_try(handle(semaphore)) ? EINVAL : 0);
}

int sem_post(sem_t *semaphore) { return result_of(__mem_sem_post(handle(semaphore))); }

int sem_getvalue(sem_t *semaphore, int *value) {
  *value = __mem_sem_value(handle(semaphore));
  return 0;
}
