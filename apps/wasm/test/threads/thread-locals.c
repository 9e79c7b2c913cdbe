/* What each thread has of its own, and C11's atomics and <threads.h>. It prints the same on any correct system. */
#include <errno.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <threads.h>

enum { THREADS = 3, ROUNDS = 50 };

static _Thread_local int own = 7;
static _Thread_local _Alignas(64) char zeros[100];
static atomic_llong total;
static mtx_t lock;
static cnd_t arrived;
static tss_t key;
static once_flag once = ONCE_FLAG_INIT;
static int starts, waiting, destroyed;

static void start(void) { starts++; }

static void destroy(void *value) {
  mtx_lock(&lock);
  destroyed += (intptr_t)value;
  mtx_unlock(&lock);
}

static void meet(void) {
  mtx_lock(&lock);
  if (++waiting == THREADS) cnd_broadcast(&arrived);
  while (waiting < THREADS) cnd_wait(&arrived, &lock);
  mtx_unlock(&lock);
}

static int work(void *given) {
  int id = (intptr_t)given;
  call_once(&once, start);
  tss_set(key, given);
  meet();
  for (int round = 0; round < ROUNDS; round++) {
    own += id;
    zeros[round]++;
    total += id;
    if (id == 1) strtol("99999999999999999999", NULL, 10);
    else errno = id;
    thrd_yield();
    if (errno != (id == 1 ? ERANGE : id) || zeros[round] != 1 || tss_get(key) != given) thrd_exit(-1);
  }
  return own + (uintptr_t)zeros % 64;
}

int main(void) {
  thrd_t threads[THREADS];
  own = 1;
  mtx_init(&lock, mtx_timed | mtx_recursive);
  cnd_init(&arrived);
  tss_create(&key, destroy);
  for (intptr_t i = 0; i < THREADS; i++) thrd_create(&threads[i], work, (void *)(i + 1));
  for (int i = 0, result; i < THREADS; i++) {
    thrd_join(threads[i], &result);
    printf("%d ", result);
  }
  struct timespec past = {0};
  int held = mtx_lock(&lock) == thrd_success && mtx_trylock(&lock) == thrd_success && mtx_unlock(&lock) == thrd_success;
  int late = cnd_timedwait(&arrived, &lock, &past) == thrd_timedout;
  int slept = thrd_sleep(&(struct timespec){.tv_nsec = 1000}, NULL) == 0;
  printf("%d %lld %d %d %d\n", own, (long long)total, starts, destroyed, held + late + slept);
  return 0;
}
