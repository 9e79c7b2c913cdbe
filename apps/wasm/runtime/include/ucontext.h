/* For the programs whose own thread library included it. A program that switches contexts itself fails to link. */
#ifndef MEM_UCONTEXT_H
#define MEM_UCONTEXT_H

#include <signal.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  void *ss_sp;
  int ss_flags;
  size_t ss_size;
} stack_t;

typedef struct ucontext_t {
  struct ucontext_t *uc_link;
  stack_t uc_stack;
} ucontext_t;

int getcontext(ucontext_t *);
int setcontext(const ucontext_t *);
void makecontext(ucontext_t *, void (*)(void), int, ...);
int swapcontext(ucontext_t *, const ucontext_t *);

#ifdef __cplusplus
}
#endif

#endif
