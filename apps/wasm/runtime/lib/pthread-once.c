#include "../threads.h"

/* Before that, the control holds 0, and then a handle. */
#define DONE (-1)

int pthread_once(pthread_once_t *control, void (*initialise)(void)) {
  if (*control == DONE) return 0;
  if (*control == PTHREAD_ONCE_INIT) *control = __mem_make(ONCE, control, 0);
  if (__mem_once_begin(*control) == 1) {
    CALL(initialise, NULL);
    *control = DONE;
    __mem_once_end();
  }
  return 0;
}
