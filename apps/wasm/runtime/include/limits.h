/* Adds the limits of threads to wasi-libc's. */
#include_next <limits.h>

#undef PTHREAD_STACK_MIN
#define PTHREAD_STACK_MIN 16384

#ifndef PTHREAD_KEYS_MAX
#define PTHREAD_KEYS_MAX 128
#define PTHREAD_DESTRUCTOR_ITERATIONS 4
#endif

#ifndef SEM_VALUE_MAX
#define SEM_VALUE_MAX 0x7fffffff
#endif
