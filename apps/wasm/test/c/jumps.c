/* longjmp past calls that have frames of their own, and past another setjmp. */
#include <setjmp.h>
#include <stdio.h>

static jmp_buf outer, inner;

static void descend(int depth, int value) {
  char text[2000];
  sprintf(text, "%d", depth);
  if (depth == 0) longjmp(value % 2 ? inner : outer, value);
  descend(depth - 1, value);
  puts(text);
}

static int attempt(int value) {
  if (setjmp(inner)) return 100;
  descend(10, value);
  return 0;
}

int main(void) {
  volatile int sum = 0;
  for (volatile int round = 0; round < 1000; round++) {
    if (setjmp(outer) == 0) sum += attempt(round);
    else sum++;
  }
  printf("%d\n", sum);
}
