/* Uses every family of calls, and prints only what POSIX fixes, so a native build prints the same. */
#define _GNU_SOURCE
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char *name_of(int error) {
#define NAME(code) if (error == code) return #code
  NAME(EAGAIN); NAME(EBUSY); NAME(EDEADLK); NAME(EINVAL); NAME(ENOTRECOVERABLE); NAME(EOWNERDEAD); NAME(EPERM);
  NAME(ETIMEDOUT);
  return error ? "another error" : "0";
}

#define SHOW(call) printf("%s: %s\n", #call, name_of(call))

static pthread_t start(void *(*routine)(void *), void *argument) {
  pthread_t thread;
  if (pthread_create(&thread, NULL, routine, argument)) abort();
  return thread;
}

static intptr_t finish(pthread_t thread) {
  void *result;
  if (pthread_join(thread, &result)) abort();
  return (intptr_t)result;
}

static void together(void *(*routine)(void *)) {
  pthread_t threads[4];
  for (intptr_t i = 0; i < 4; i++) threads[i] = start(routine, (void *)i);
  for (int i = 0; i < 4; i++) printf(" %d", (int)finish(threads[i]));
  puts("");
}

static struct timespec *soon(clockid_t clock) {
  static _Thread_local struct timespec time;
  clock_gettime(clock, &time);
  time.tv_nsec += 20000000;
  if (time.tv_nsec >= 1000000000) time.tv_sec++, time.tv_nsec -= 1000000000;
  return &time;
}

static int has_passed(clockid_t clock, struct timespec *time) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec > time->tv_sec || (now.tv_sec == time->tv_sec && now.tv_nsec >= time->tv_nsec);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spinlock;
static pthread_barrier_t barrier;
static sem_t semaphore;
static int counts[4];
static atomic_int atomic_count, ready;

static void add_slowly(int *count) {
  int seen = *count;
  sched_yield();
  *count = seen + 1;
}

static void *count(void *unused) {
  for (int i = 0; i < 50; i++) {
    pthread_mutex_lock(&mutex), add_slowly(&counts[0]), pthread_mutex_unlock(&mutex);
    pthread_rwlock_wrlock(&rwlock), add_slowly(&counts[1]), pthread_rwlock_unlock(&rwlock);
    pthread_spin_lock(&spinlock), counts[2]++, pthread_spin_unlock(&spinlock);
    sem_wait(&semaphore), add_slowly(&counts[3]), sem_post(&semaphore);
    atomic_count++;
  }
  static atomic_int serial;
  if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD) serial++;
  pthread_barrier_wait(&barrier);
  return (void *)(intptr_t)(counts[0] + counts[1] + counts[2] + counts[3] + atomic_count + serial);
}

static _Thread_local int own = 7;
static _Thread_local _Alignas(64) char own_zeros[100];

static void *keep_own(void *number) {
  int i = (intptr_t)number;
  own += i, own_zeros[99] += i, errno = 100 + i;
  sched_yield();
  return (void *)(intptr_t)(own * 1000 + errno + own_zeros[99] * 10000 + (uintptr_t)own_zeros % 64);
}

static pthread_once_t once = PTHREAD_ONCE_INIT;
static int initialised;
static void initialise(void) { usleep(5000), initialised++; }
static void *call_once(void *unused) { return pthread_once(&once, initialise), (void *)(intptr_t)initialised; }

static pthread_key_t key;
static void destroy_twice(void *value) {
  printf("destructor of %s\n", (char *)value);
  if (*(char *)value == 'f') pthread_setspecific(key, "second");
}
static void say(void *text) { puts(text); }
static void unlock(void *lock) { SHOW(pthread_mutex_unlock(lock)); }

static void *exit_deep(void *unused) {
  pthread_setspecific(key, "first");
  pthread_cleanup_push(say, "outer handler");
  pthread_cleanup_push(say, "popped and not run");
  pthread_cleanup_pop(0);
  pthread_cleanup_push(say, "inner handler");
  pthread_exit((void *)42);
  pthread_cleanup_pop(0);
  pthread_cleanup_pop(0);
}

static void *wait_for_ever(void *lock) {
  pthread_mutex_lock(lock);
  pthread_cleanup_push(unlock, lock);
  for (ready = 1;;) pthread_cond_wait(&condition, lock);
  pthread_cleanup_pop(0);
}

static void *spin_for_ever(void *unused) {
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
  pthread_cleanup_push(say, "cancelled in a loop");
  for (ready = 1;;) atomic_count++;
  pthread_cleanup_pop(0);
}

static void *put_off(void *unused) {
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
  for (ready = 1; ready;) usleep(1000);
  pthread_testcancel();
  pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
  pthread_mutex_lock(&mutex), pthread_mutex_unlock(&mutex);
  puts("a lock is no cancellation point");
  pthread_testcancel();
  return NULL;
}

static void *sleep_long(void *unused) { return ready = 1, sleep(1000), NULL; }
static void *poll_long(void *unused) { return ready = 1, poll(NULL, 0, 1000000), NULL; }
static void *join_other(void *other) { return ready = 1, (void *)finish(*(pthread_t *)other); }

static void cancel(void *(*routine)(void *), void *argument) {
  ready = 0;
  pthread_t thread = start(routine, argument);
  while (!ready) {}
  pthread_cancel(thread);
  ready = 0;
  printf("cancelled: %d\n", finish(thread) == (intptr_t)PTHREAD_CANCELED);
}

static void *find_busy(void *lock) {
  SHOW(pthread_mutex_trylock(lock));
  SHOW(pthread_mutex_unlock(lock));
  struct timespec *deadline = soon(CLOCK_REALTIME);
  SHOW(pthread_mutex_timedlock(lock, deadline));
  printf("on time: %d\n", has_passed(CLOCK_REALTIME, deadline));
  SHOW(pthread_rwlock_tryrdlock(&rwlock));
  SHOW(pthread_rwlock_unlock(&rwlock));
  SHOW(pthread_rwlock_timedwrlock(&rwlock, soon(CLOCK_REALTIME)));
  return NULL;
}

static void *die_holding(void *lock) { return pthread_mutex_lock(lock), NULL; }

static pthread_mutex_t *mutex_of(int type, int robust) {
  static pthread_mutex_t made;
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, type);
  pthread_mutexattr_setrobust(&attributes, robust);
  pthread_mutex_init(&made, &attributes);
  return &made;
}

static void mutexes(void) {
  pthread_mutex_t *lock = mutex_of(PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_STALLED);
  pthread_rwlock_rdlock(&rwlock);
  SHOW(pthread_mutex_lock(lock) || pthread_mutex_lock(lock) || pthread_mutex_unlock(lock));
  finish(start(find_busy, lock));
  SHOW(pthread_mutex_destroy(lock));
  SHOW(pthread_mutex_unlock(lock) || pthread_mutex_destroy(lock));

  lock = mutex_of(PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_ROBUST);
  for (int mended = 1; mended >= 0; mended--) {
    finish(start(die_holding, lock));
    SHOW(pthread_mutex_lock(lock));
    if (mended) pthread_mutex_consistent(lock);
    pthread_mutex_unlock(lock);
  }
  SHOW(pthread_mutex_lock(lock));

  lock = mutex_of(PTHREAD_MUTEX_ERRORCHECK, PTHREAD_MUTEX_STALLED);
  cancel(wait_for_ever, lock);
  SHOW(pthread_cond_wait(&condition, lock));
  pthread_mutex_lock(lock);
  SHOW(pthread_mutex_lock(lock));

  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&condition, &attributes);
  struct timespec *deadline = soon(CLOCK_MONOTONIC);
  SHOW(pthread_cond_timedwait(&condition, lock, deadline));
  printf("on time: %d\n", has_passed(CLOCK_MONOTONIC, deadline));
  SHOW(pthread_cond_timedwait(&condition, lock, &(struct timespec){.tv_nsec = -1}));
  SHOW(pthread_mutex_unlock(lock));
}

static void *outlive_main(void *main_thread) {
  printf("main gave %d", (int)finish(*(pthread_t *)main_thread));
  return NULL;
}

int main(void) {
  pthread_spin_init(&spinlock, PTHREAD_PROCESS_PRIVATE);
  pthread_barrier_init(&barrier, NULL, 4);
  sem_init(&semaphore, 0, 1);
  together(count);
  own = 100;
  together(keep_own);
  together(call_once);

  pthread_key_create(&key, destroy_twice);
  printf("exited with %d\n", (int)finish(start(exit_deep, NULL)));
  printf("main's own: %d %d\n", own, pthread_getspecific(key) == NULL);

  cancel(spin_for_ever, NULL);
  cancel(put_off, NULL);
  cancel(sleep_long, NULL);
  cancel(poll_long, NULL);
  pthread_t sleeper = start(sleep_long, NULL);
  while (!ready) {}
  cancel(join_other, &sleeper);
  SHOW(pthread_tryjoin_np(sleeper, NULL));
  SHOW(pthread_timedjoin_np(sleeper, NULL, soon(CLOCK_REALTIME)));
  pthread_cancel(sleeper);
  SHOW(pthread_join(sleeper, NULL));
  SHOW(pthread_join(pthread_self(), NULL));

  mutexes();
  sem_wait(&semaphore);
  SHOW(sem_trywait(&semaphore) ? errno : 0);
  SHOW(sem_timedwait(&semaphore, soon(CLOCK_REALTIME)) ? errno : 0);

  static pthread_t self;
  self = pthread_self();
  pthread_detach(start(outlive_main, &self));
  pthread_exit((void *)5);
}
