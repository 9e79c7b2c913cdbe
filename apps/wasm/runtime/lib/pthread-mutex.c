#include "../threads.h"

/* The bits of the attributes. The first three are the type that the machine is told. */
#define TYPE 0x3u
#define PROTOCOL 0x30u
#define CEILING 0x7f00u

enum health { CONSISTENT, INCONSISTENT, UNRECOVERABLE };

struct mutex {
  struct object object;
  /* Under PTHREAD_PRIO_PROTECT, else 0; and its owner's priority before it was raised to that. */
  unsigned char ceiling, priority_before;
  unsigned char health;
  /* How many times it is locked, under PTHREAD_PRIO_PROTECT. */
  unsigned depth;
};

_Static_assert(sizeof(struct mutex) <= sizeof(pthread_mutex_t), "a mutex fits");

#define FIELDS(pointer) ((struct mutex *)(pointer))

DEFINE_ATTRIBUTES(mutexattr)

#define DEFINE_CHOICE(name, mask, most)                                               \
  int pthread_mutexattr_get##name(const pthread_mutexattr_t *attributes, int *value) { \
    return get_bits(attributes->__attr, mask, value);                                 \
  }                                                                                   \
  int pthread_mutexattr_set##name(pthread_mutexattr_t *attributes, int value) {       \
    return set_bits(&attributes->__attr, mask, value, most);                          \
  }

DEFINE_CHOICE(type, TYPE, PTHREAD_MUTEX_ERRORCHECK)
DEFINE_CHOICE(robust, ROBUST_TYPE, PTHREAD_MUTEX_ROBUST)
DEFINE_CHOICE(protocol, PROTOCOL, PTHREAD_PRIO_PROTECT)

/* It is kept less one, so that the default is the lowest priority. */
int pthread_mutexattr_getprioceiling(const pthread_mutexattr_t *attributes, int *ceiling) {
  get_bits(attributes->__attr, CEILING, ceiling);
  ++*ceiling;
  return 0;
}

int pthread_mutexattr_setprioceiling(pthread_mutexattr_t *attributes, int ceiling) {
  return ceiling < 1 ? EINVAL : set_bits(&attributes->__attr, CEILING, ceiling - 1, MAX_PRIORITY - 1);
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
  int protocol = PTHREAD_PRIO_NONE, ceiling = 0;
  if (attributes) pthread_mutexattr_getprotocol(attributes, &protocol);
  if (protocol == PTHREAD_PRIO_PROTECT) pthread_mutexattr_getprioceiling(attributes, &ceiling);
  int type = attributes ? attributes->__attr & (TYPE | ROBUST_TYPE) : PTHREAD_MUTEX_DEFAULT;
  *FIELDS(mutex) = (struct mutex){.object.parameter = type, .ceiling = ceiling};
  return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex) { return destroy(&FIELDS(mutex)->object); }

static void run_at(int priority) { __mem_set_priority(__mem_self(), __mem_get_policy(__mem_self()), priority); }

/* Notes what a robust mutex's new owner has been told. */
int __mem_mutex_acquired(pthread_mutex_t *given, int error) {
  struct mutex *mutex = FIELDS(given);
  if (error == EOWNERDEAD) mutex->health = INCONSISTENT;
  if (error || mutex->health != UNRECOVERABLE) return error;
  __mem_unlock(mutex->object.handle);
  return ENOTRECOVERABLE;
}

static int lock(pthread_mutex_t *given, double timeout) {
  struct mutex *mutex = FIELDS(given);
  int priority = mutex->ceiling ? __mem_get_priority(__mem_self()) : 0;
  if (priority > mutex->ceiling) return EINVAL;
  int handle = handle_of(&mutex->object, MUTEX);
  int error = __mem_mutex_acquired(given, timeout == NO_WAIT ? __mem_try_lock(handle) : __mem_lock(handle, timeout));
  if (mutex->ceiling && (!error || error == EOWNERDEAD) && mutex->depth++ == 0) {
    mutex->priority_before = priority;
    run_at(mutex->ceiling);
  }
  return error;
}

int pthread_mutex_lock(pthread_mutex_t *mutex) { return lock(mutex, FOREVER); }

int pthread_mutex_trylock(pthread_mutex_t *mutex) { return lock(mutex, NO_WAIT); }

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
  double timeout = __mem_timeout_until(CLOCK_REALTIME, deadline);
  if (timeout != BAD_DEADLINE) return lock(mutex, timeout);
  int error = lock(mutex, NO_WAIT);
  return error == EBUSY ? EINVAL : error;
}

/* Once it is unlocked, another thread may free the mutex, so nothing of it is touched after that. */
int pthread_mutex_unlock(pthread_mutex_t *given) {
  struct mutex *mutex = FIELDS(given);
  int handle = handle_of(&mutex->object, MUTEX), priority = -1;
  if ((mutex->health != CONSISTENT || mutex->ceiling) && __mem_owns(handle)) {
    if (mutex->health == INCONSISTENT) mutex->health = UNRECOVERABLE;
    if (mutex->ceiling && --mutex->depth == 0) priority = mutex->priority_before;
  }
  int error = __mem_unlock(handle);
  if (priority >= 0) run_at(priority);
  return error;
}

int pthread_mutex_consistent(pthread_mutex_t *mutex) {
  if (FIELDS(mutex)->health != INCONSISTENT) return EINVAL;
  FIELDS(mutex)->health = CONSISTENT;
  return 0;
}

int pthread_mutex_getprioceiling(const pthread_mutex_t *mutex, int *ceiling) {
  *ceiling = FIELDS(mutex)->ceiling;
  return *ceiling ? 0 : EINVAL;
}

int pthread_mutex_setprioceiling(pthread_mutex_t *mutex, int ceiling, int *old) {
  if (ceiling < 1 || ceiling > MAX_PRIORITY || pthread_mutex_getprioceiling(mutex, old)) return EINVAL;
  FIELDS(mutex)->ceiling = ceiling;
  return 0;
}
