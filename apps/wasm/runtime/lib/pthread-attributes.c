#include "../threads.h"

/* What a program is told. A thread that is made with it gets less when many others are alive. */
#define DEFAULT_STACK_BYTES (8 << 20)
#define DEFAULT_GUARD_BYTES 4096
#define MAX_STACK_BYTES (1u << 31)

_Static_assert(sizeof(struct thread_attributes) <= sizeof(pthread_attr_t), "the attributes fit");

#define FIELDS(attributes) ((struct thread_attributes *)(attributes))

#define DEFINE_CHOICE(name, field, most)                                    \
  int pthread_attr_get##name(const pthread_attr_t *attributes, int *value) { \
    *value = FIELDS(attributes)->field;                                     \
    return 0;                                                               \
  }                                                                         \
  int pthread_attr_set##name(pthread_attr_t *attributes, int value) {       \
    if (value < 0 || value > most) return EINVAL;                           \
    FIELDS(attributes)->field = value;                                      \
    return 0;                                                               \
  }

DEFINE_CHOICE(detachstate, detached, PTHREAD_CREATE_DETACHED)
DEFINE_CHOICE(inheritsched, explicit_scheduling, PTHREAD_EXPLICIT_SCHED)
DEFINE_CHOICE(schedpolicy, policy, SCHED_RR)
DEFINE_CHOICE(scope, scope, PTHREAD_SCOPE_PROCESS)

int pthread_attr_init(pthread_attr_t *attributes) {
  *FIELDS(attributes) = (struct thread_attributes){.guard_bytes = DEFAULT_GUARD_BYTES};
  return 0;
}

int pthread_attr_destroy(pthread_attr_t *attributes) { return attributes ? 0 : EINVAL; }

int pthread_attr_getstacksize(const pthread_attr_t *attributes, size_t *bytes) {
  *bytes = FIELDS(attributes)->stack_bytes ? FIELDS(attributes)->stack_bytes : DEFAULT_STACK_BYTES;
  return 0;
}

int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t bytes) {
  return pthread_attr_setstack(attributes, FIELDS(attributes)->stack, bytes);
}

int pthread_attr_getstack(const pthread_attr_t *attributes, void **stack, size_t *bytes) {
  *stack = FIELDS(attributes)->stack;
  return pthread_attr_getstacksize(attributes, bytes);
}

int pthread_attr_setstack(pthread_attr_t *attributes, void *stack, size_t bytes) {
  if (bytes < PTHREAD_STACK_MIN || bytes > MAX_STACK_BYTES) return EINVAL;
  FIELDS(attributes)->stack = stack;
  FIELDS(attributes)->stack_bytes = bytes;
  return 0;
}

/* Every stack is guarded, whatever the size: the machine tests the stack pointer itself. */
int pthread_attr_getguardsize(const pthread_attr_t *attributes, size_t *bytes) {
  *bytes = FIELDS(attributes)->guard_bytes;
  return 0;
}

int pthread_attr_setguardsize(pthread_attr_t *attributes, size_t bytes) {
  FIELDS(attributes)->guard_bytes = bytes;
  return 0;
}

int pthread_attr_getschedparam(const pthread_attr_t *attributes, struct sched_param *parameters) {
  parameters->sched_priority = FIELDS(attributes)->priority;
  return 0;
}

int pthread_attr_setschedparam(pthread_attr_t *attributes, const struct sched_param *parameters) {
  if (parameters->sched_priority < 0 || parameters->sched_priority > MAX_PRIORITY) return EINVAL;
  FIELDS(attributes)->priority = parameters->sched_priority;
  return 0;
}
