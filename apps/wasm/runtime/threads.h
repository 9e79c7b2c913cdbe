/*
 * What the threads' part of the runtime asks of the machine: src/threads is the other side. A saved module depends on
 * these, as on those of imports.h. No code of the runtime is preempted, so it needs no lock of its own.
 */
#ifndef MEM_THREADS_H
#define MEM_THREADS_H

#include <errno.h>
#include <pthread.h>

#define THREADS_IMPORT(name) __attribute__((import_module("mem_threads"), import_name(#name)))

/* A timeout is in milliseconds, or is one of these. The last is what a deadline that is not valid gives. */
#define FOREVER (-1.0)
#define NO_WAIT (-2.0)
#define BAD_DEADLINE (-3.0)

struct creation {
  pthread_t *thread;
  void *(*routine)(void *);
  void *argument;
  /* NULL for a stack of the machine's, and 0 for its default size. */
  void *stack;
  size_t stack_bytes;
};

struct description {
  void *stack;
  size_t stack_bytes;
  int detached;
};

enum kind { MUTEX, CONDITION, RWLOCK, BARRIER, SEMAPHORE, ONCE };
enum { ROBUST_TYPE = 4 };
enum { GIVES_RESULT = 1, TAKES_ARGUMENT = 2 };
enum { SET_CANCEL_STATE = 0, SET_CANCEL_TYPE = 2 };

/* These give 0, or an error's number. */
THREADS_IMPORT(create) int __mem_create(const struct creation *, int detached, int policy, int priority);
THREADS_IMPORT(join) int __mem_join(pthread_t, void **result, double timeout);
THREADS_IMPORT(detach) int __mem_detach(pthread_t);
THREADS_IMPORT(cancel) int __mem_cancel(pthread_t);
THREADS_IMPORT(test_cancel) int __mem_test_cancel(void);
THREADS_IMPORT(set_priority) int __mem_set_priority(pthread_t, int policy, int priority);
THREADS_IMPORT(describe) int __mem_describe(pthread_t, struct description *);
THREADS_IMPORT(destroy) int __mem_destroy(int handle);
THREADS_IMPORT(lock) int __mem_lock(int mutex, double timeout);
THREADS_IMPORT(try_lock) int __mem_try_lock(int mutex);
THREADS_IMPORT(unlock) int __mem_unlock(int mutex);
THREADS_IMPORT(wait) int __mem_wait(int condition, int mutex, double timeout);
THREADS_IMPORT(signal) int __mem_signal(int condition, int all);
THREADS_IMPORT(rw_lock) int __mem_rw_lock(int lock, int write, double timeout);
THREADS_IMPORT(rw_try) int __mem_rw_try(int lock, int write);
THREADS_IMPORT(rw_unlock) int __mem_rw_unlock(int lock);
THREADS_IMPORT(sem_wait) int __mem_sem_wait(int semaphore, double timeout);
THREADS_IMPORT(sem_try) int __mem_sem_try(int semaphore);
THREADS_IMPORT(sem_post) int __mem_sem_post(int semaphore);

THREADS_IMPORT(self) pthread_t __mem_self(void);
/* It does not return. */
THREADS_IMPORT(exit) int __mem_exit(void *result);
/* Takes SET_CANCEL_STATE or SET_CANCEL_TYPE plus the new value, and gives the old one. */
THREADS_IMPORT(set_cancel) int __mem_set_cancel(int setting);
/* Both are -1 for a thread that is not known. */
THREADS_IMPORT(get_policy) int __mem_get_policy(pthread_t);
THREADS_IMPORT(get_priority) int __mem_get_priority(pthread_t);
/* The calling thread's record, after it has been set to one that is not NULL. */
THREADS_IMPORT(record) struct record *__mem_record(struct record *);
/* GIVES_RESULT if the function does, plus TAKES_ARGUMENT for each of its parameters. */
THREADS_IMPORT(signature) int __mem_signature(void (*)(void));
/* The parameter is a mutex's type, a barrier's count or a semaphore's value. */
THREADS_IMPORT(make) int __mem_make(enum kind, void *address, int parameter);
THREADS_IMPORT(owns) int __mem_owns(int mutex);
THREADS_IMPORT(barrier_wait) int __mem_barrier_wait(int barrier);
THREADS_IMPORT(sem_value) int __mem_sem_value(int semaphore);
/* Gives 1 to the caller that is to run the initialiser, and then to call once_end. */
THREADS_IMPORT(once_begin) int __mem_once_begin(int once);
THREADS_IMPORT(once_end) int __mem_once_end(void);

/* What the runtime keeps for each thread. */
struct record {
  struct __mem_cleanup *cleanups;
  /* By key. It is made by the first pthread_setspecific. */
  struct specific *specifics;
};

struct record *__mem_own_record(void);

/* Calls a routine, a handler, a destructor or an initialiser of the program's. */
void *__mem_call(void (*function)(void), void *argument);
#define CALL(function, argument) __mem_call((void (*)(void))(function), argument)

/* How every mutex, condition, rwlock, barrier and semaphore begins. */
struct object {
  /* Its own address, once it has a handle. So zeros, junk and a copy of another are each a new object. */
  struct object *home;
  int handle;
  int parameter;
};

#define OBJECT(pointer) ((struct object *)(pointer))

static inline int handle_of(struct object *object, enum kind kind) {
  if (object->home != object) {
    object->handle = __mem_make(kind, object, object->parameter);
    object->home = object;
  }
  return object->handle;
}

/* Afterwards its handle is no one's, and so each call on it gives EINVAL. */
static inline int destroy(struct object *object) { return object->home == object ? __mem_destroy(object->handle) : 0; }

double __mem_timeout_until(clockid_t, const struct timespec *deadline);
int __mem_mutex_acquired(pthread_mutex_t *, int error);

/* For an attribute that is a few bits of a word. */
static inline int get_bits(unsigned word, unsigned mask, int *value) {
  *value = (word & mask) / (mask & -mask);
  return 0;
}

static inline int set_bits(unsigned *word, unsigned mask, int value, int most) {
  if (value < 0 || value > most) return EINVAL;
  *word = (*word & ~mask) | value * (mask & -mask);
  return 0;
}

/* The functions of an attribute object that is such a word, whose top bit says PTHREAD_PROCESS_SHARED. */
#define SHARED_BIT 0x80000000u
#define DEFINE_ATTRIBUTES(name)                                                            \
  int pthread_##name##_init(pthread_##name##_t *attributes) {                              \
    *attributes = (pthread_##name##_t){0};                                                 \
    return 0;                                                                              \
  }                                                                                        \
  int pthread_##name##_destroy(pthread_##name##_t *attributes) {                           \
    return attributes ? 0 : EINVAL;                                                        \
  }                                                                                        \
  int pthread_##name##_getpshared(const pthread_##name##_t *attributes, int *shared) {     \
    return get_bits(*(const unsigned *)attributes, SHARED_BIT, shared);                    \
  }                                                                                        \
  int pthread_##name##_setpshared(pthread_##name##_t *attributes, int shared) {            \
    return set_bits((unsigned *)attributes, SHARED_BIT, shared, PTHREAD_PROCESS_SHARED);   \
  }

/* Linux's, for SCHED_FIFO and SCHED_RR. */
#define MAX_PRIORITY 99

struct thread_attributes {
  void *stack;
  size_t stack_bytes, guard_bytes;
  int detached, explicit_scheduling, policy, priority, scope;
};

#endif
