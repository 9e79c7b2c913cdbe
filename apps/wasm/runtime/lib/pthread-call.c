#include "../threads.h"

/*
 * Much C hands pthreads a `void *work()` or a `void work(void *)`. A native processor does not mind, and WebAssembly
 * traps, so the function is called as the type that it has.
 */
void *__mem_call(void (*function)(void), void *argument) {
  switch (__mem_signature(function)) {
    case 0: return function(), NULL;
    case GIVES_RESULT: return ((void *(*)(void))function)();
    case TAKES_ARGUMENT: return ((void (*)(void *))function)(argument), NULL;
    default: return ((void *(*)(void *))function)(argument);
  }
}
