/* A thread's life: its start, its cleanup handlers, its cancellation and its end. */
#include <stdlib.h>

#include "../threads.h"

/* Linked only into a program that has keys. */
__attribute__((weak)) void __mem_destroy_specifics(struct record *);

static int living = 1;
static struct record mains;

struct record *__mem_own_record(void) {
  struct record *record = __mem_record(NULL);
  return record ? record : &mains;
}

__attribute__((export_name("__mem_thread_start"))) void __mem_thread_start(void *(*routine)(void *), void *argument) {
  struct record record = {0};
  __mem_record(&record);
  pthread_exit(CALL(routine, argument));
}

__attribute__((export_name("__mem_thread_cancelled"))) void __mem_thread_cancelled(void) {
  pthread_exit(PTHREAD_CANCELED);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *given, void *(*routine)(void *), void *argument) {
  struct thread_attributes attributes = given ? *(const struct thread_attributes *)given : (struct thread_attributes){0};
  if (!attributes.explicit_scheduling) {
    attributes.policy = __mem_get_policy(__mem_self());
    attributes.priority = __mem_get_priority(__mem_self());
  }
  struct creation creation = {thread, routine, argument, attributes.stack, attributes.stack_bytes};
  /* The new thread may end before the call returns. */
  living++;
  int error = __mem_create(&creation, attributes.detached, attributes.policy, attributes.priority);
  if (error) living--;
  return error;
}

void pthread_exit(void *result) {
  struct record *record = __mem_own_record();
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
  while (record->cleanups) __mem_cleanup_pop(record->cleanups, 1);
  if (record->specifics) __mem_destroy_specifics(record);
  if (--living == 0) exit(0);
  __mem_exit(result);
  __builtin_unreachable();
}

int pthread_join(pthread_t thread, void **result) { return __mem_join(thread, result, FOREVER); }

int pthread_tryjoin_np(pthread_t thread, void **result) { return __mem_join(thread, result, NO_WAIT); }

int pthread_timedjoin_np(pthread_t thread, void **result, const struct timespec *deadline) {
  double timeout = __mem_timeout_until(CLOCK_REALTIME, deadline);
  return timeout == BAD_DEADLINE ? EINVAL : __mem_join(thread, result, timeout);
}

int pthread_getattr_np(pthread_t thread, pthread_attr_t *attributes) {
  struct description it;
  int error = __mem_describe(thread, &it);
  if (error) return error;
  *(struct thread_attributes *)attributes = (struct thread_attributes){
      .stack = it.stack,
      .stack_bytes = it.stack_bytes,
      .detached = it.detached,
      .policy = __mem_get_policy(thread),
      .priority = __mem_get_priority(thread),
  };
  return 0;
}

int pthread_detach(pthread_t thread) { return __mem_detach(thread); }

pthread_t pthread_self(void) { return __mem_self(); }

int pthread_equal(pthread_t a, pthread_t b) { return a == b; }

int pthread_yield(void) { return sched_yield(); }

int pthread_cancel(pthread_t thread) { return __mem_cancel(thread); }

void pthread_testcancel(void) { __mem_test_cancel(); }

static int set_cancel(int setting, int value, int *old) {
  if (value != 0 && value != 1) return EINVAL;
  int before = __mem_set_cancel(setting + value);
  if (old) *old = before;
  return 0;
}

int pthread_setcancelstate(int state, int *old) { return set_cancel(SET_CANCEL_STATE, state, old); }

int pthread_setcanceltype(int type, int *old) { return set_cancel(SET_CANCEL_TYPE, type, old); }

void __mem_cleanup_push(struct __mem_cleanup *cleanup, void (*handler)(void *), void *argument) {
  struct record *record = __mem_own_record();
  *cleanup = (struct __mem_cleanup){handler, argument, record->cleanups};
  record->cleanups = cleanup;
}

void __mem_cleanup_pop(struct __mem_cleanup *cleanup, int execute) {
  __mem_own_record()->cleanups = cleanup->__next;
  if (execute) CALL(cleanup->__handler, cleanup->__argument);
}
