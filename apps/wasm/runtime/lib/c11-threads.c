/* C11's <threads.h>. Its objects are those of pthreads, under other names. */
#include <stdint.h>
#include <threads.h>

#include "../threads.h"

_Static_assert(sizeof(mtx_t) == sizeof(pthread_mutex_t) && sizeof(cnd_t) == sizeof(pthread_cond_t), "they are alike");

#define AS_MUTEX(mutex) ((pthread_mutex_t *)(mutex))
#define AS_CONDITION(condition) ((pthread_cond_t *)(condition))

static int result_of(int error) {
  switch (error) {
    case 0: return thrd_success;
    case EBUSY: return thrd_busy;
    case ETIMEDOUT: return thrd_timedout;
    case EAGAIN: return thrd_nomem;
    default: return thrd_error;
  }
}

/* An int and a pointer are one type to WebAssembly. */
int thrd_create(thrd_t *thread, thrd_start_t routine, void *argument) {
  return result_of(pthread_create(thread, NULL, (void *(*)(void *))routine, argument));
}

int thrd_join(thrd_t thread, int *result) { return result_of(pthread_join(thread, (void **)result)); }
int thrd_detach(thrd_t thread) { return result_of(pthread_detach(thread)); }
void thrd_exit(int result) { pthread_exit((void *)(intptr_t)result); }
thrd_t thrd_current(void) { return pthread_self(); }
int(thrd_equal)(thrd_t a, thrd_t b) { return a == b; }
void thrd_yield(void) { sched_yield(); }

/* In C11, -1 would mean that a signal came. */
int thrd_sleep(const struct timespec *duration, struct timespec *left) { return nanosleep(duration, left) ? -2 : 0; }

void call_once(once_flag *flag, void (*initialise)(void)) { pthread_once(flag, initialise); }

int mtx_init(mtx_t *mutex, int type) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  if (type & mtx_recursive) pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  return result_of(pthread_mutex_init(AS_MUTEX(mutex), &attributes));
}

void mtx_destroy(mtx_t *mutex) { pthread_mutex_destroy(AS_MUTEX(mutex)); }
int mtx_lock(mtx_t *mutex) { return result_of(pthread_mutex_lock(AS_MUTEX(mutex))); }
int mtx_trylock(mtx_t *mutex) { return result_of(pthread_mutex_trylock(AS_MUTEX(mutex))); }
int mtx_unlock(mtx_t *mutex) { return result_of(pthread_mutex_unlock(AS_MUTEX(mutex))); }

int mtx_timedlock(mtx_t *mutex, const struct timespec *deadline) {
  return result_of(pthread_mutex_timedlock(AS_MUTEX(mutex), deadline));
}

int cnd_init(cnd_t *condition) { return result_of(pthread_cond_init(AS_CONDITION(condition), NULL)); }
void cnd_destroy(cnd_t *condition) { pthread_cond_destroy(AS_CONDITION(condition)); }
int cnd_signal(cnd_t *condition) { return result_of(pthread_cond_signal(AS_CONDITION(condition))); }
int cnd_broadcast(cnd_t *condition) { return result_of(pthread_cond_broadcast(AS_CONDITION(condition))); }

int cnd_wait(cnd_t *condition, mtx_t *mutex) {
  return result_of(pthread_cond_wait(AS_CONDITION(condition), AS_MUTEX(mutex)));
}

int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *deadline) {
  return result_of(pthread_cond_timedwait(AS_CONDITION(condition), AS_MUTEX(mutex), deadline));
}

int tss_create(tss_t *key, tss_dtor_t destructor) { return pthread_key_create(key, destructor) ? thrd_error : thrd_success; }
void tss_delete(tss_t key) { pthread_key_delete(key); }
int tss_set(tss_t key, void *value) { return result_of(pthread_setspecific(key, value)); }
void *tss_get(tss_t key) { return pthread_getspecific(key); }
