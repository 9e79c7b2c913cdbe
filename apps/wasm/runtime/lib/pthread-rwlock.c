#include "../threads.h"

enum { READ, WRITE };

DEFINE_ATTRIBUTES(rwlockattr)

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
  *OBJECT(lock) = (struct object){0};
  handle_of(OBJECT(lock), RWLOCK);
  return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock) { return destroy(OBJECT(lock)); }

static int acquire(pthread_rwlock_t *lock, int mode, double timeout) {
  int handle = handle_of(OBJECT(lock), RWLOCK);
  if (timeout != NO_WAIT && timeout != BAD_DEADLINE) return __mem_rw_lock(handle, mode, timeout);
  int error = __mem_rw_try(handle, mode);
  return error == EBUSY && timeout == BAD_DEADLINE ? EINVAL : error;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock) { return acquire(lock, READ, FOREVER); }

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock) { return acquire(lock, READ, NO_WAIT); }

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline) {
  return acquire(lock, READ, __mem_timeout_until(CLOCK_REALTIME, deadline));
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock) { return acquire(lock, WRITE, FOREVER); }

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock) { return acquire(lock, WRITE, NO_WAIT); }

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline) {
  return acquire(lock, WRITE, __mem_timeout_until(CLOCK_REALTIME, deadline));
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock) {
  return OBJECT(lock)->home == OBJECT(lock) ? __mem_rw_unlock(OBJECT(lock)->handle) : EINVAL;
}
