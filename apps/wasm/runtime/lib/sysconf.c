/* What the machine has, where the C library would say otherwise. The linker sends the calls of sysconf here. */
#include <limits.h>
#include <unistd.h>

#include "../imports.h"

long __real_sysconf(int name);

long __wrap_sysconf(int name) {
  switch (name) {
    case _SC_PAGESIZE: return PAGE_BYTES;
    case _SC_THREAD_STACK_MIN: return PTHREAD_STACK_MIN;
    case _SC_THREAD_KEYS_MAX: return PTHREAD_KEYS_MAX;
    case _SC_THREAD_DESTRUCTOR_ITERATIONS: return PTHREAD_DESTRUCTOR_ITERATIONS;
    case _SC_SEM_VALUE_MAX: return SEM_VALUE_MAX;
    /* No limit. */
    case _SC_SEM_NSEMS_MAX:
    case _SC_THREAD_THREADS_MAX: return -1;
    case _SC_THREADS:
    case _SC_THREAD_ATTR_STACKADDR:
    case _SC_THREAD_ATTR_STACKSIZE:
    case _SC_THREAD_PRIORITY_SCHEDULING:
    case _SC_THREAD_PRIO_INHERIT:
    case _SC_THREAD_PRIO_PROTECT:
    case _SC_SEMAPHORES:
    case _SC_BARRIERS:
    case _SC_SPIN_LOCKS:
    case _SC_READER_WRITER_LOCKS:
    case _SC_TIMEOUTS:
    case _SC_CLOCK_SELECTION: return _POSIX_VERSION;
    default: return __real_sysconf(name);
  }
}

REPLACEABLE int getpagesize(void) { return PAGE_BYTES; }
