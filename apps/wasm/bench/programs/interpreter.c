/* A stack machine's loop, which counts the steps of Collatz sequences. */
#include "common.h"

enum { PUSH, LOAD, STORE, ADD, MULTIPLY, HALVE, ODD, LESS, JUMP, UNLESS, HALT };
enum { N, STEPS };

static volatile int program[] = {
  /*  0 */ PUSH, 1, LOAD, N, LESS, UNLESS, 39,
  /*  7 */ LOAD, N, ODD, UNLESS, 25,
  /* 12 */ LOAD, N, PUSH, 3, MULTIPLY, PUSH, 1, ADD, STORE, N, JUMP, 30, HALT,
  /* 25 */ LOAD, N, HALVE, STORE, N,
  /* 30 */ LOAD, STEPS, PUSH, 1, ADD, STORE, STEPS, JUMP, 0,
  /* 39 */ HALT,
};

static __attribute__((noinline)) uint32_t run(uint32_t start) {
  uint32_t variables[2] = {start, 0}, stack[16], *top = stack;
  for (int at = 0;;) switch (program[at++]) {
      case PUSH: *++top = program[at++]; break;
      case LOAD: *++top = variables[program[at++]]; break;
      case STORE: variables[program[at++]] = *top--; break;
      case ADD: top--, *top += top[1]; break;
      case MULTIPLY: top--, *top *= top[1]; break;
      case HALVE: *top /= 2; break;
      case ODD: *top &= 1; break;
      case LESS: top--, *top = *top < top[1]; break;
      case JUMP: at = program[at]; break;
      case UNLESS: at = *top-- ? at + 1 : program[at]; break;
      default: return variables[STEPS];
    }
}

static uint32_t one_round(void) {
  uint32_t steps = 0;
  for (int i = 0; i < 1500; i++) steps += run(next_random() % 100000);
  return steps;
}
