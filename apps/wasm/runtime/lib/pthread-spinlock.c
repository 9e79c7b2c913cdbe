/* With one processor there is no use in spinning, so a spinlock is the handle of a plain mutex. */
#include "../threads.h"

int pthread_spin_init(pthread_spinlock_t *lock, int shared) {
  *lock = __mem_make(MUTEX, lock, PTHREAD_MUTEX_NORMAL);
  return 0;
}

int pthread_spin_destroy(pthread_spinlock_t *lock) { return __mem_destroy(*lock); }

int pthread_spin_lock(pthread_spinlock_t *lock) { return __mem_lock(*lock, FOREVER); }

int pthread_spin_trylock(pthread_spinlock_t *lock) { return __mem_try_lock(*lock); }

int pthread_spin_unlock(pthread_spinlock_t *lock) { return __mem_unlock(*lock); }
