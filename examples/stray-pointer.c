/*
 * A thread reads, or frees, a block that belongs to main. Where heaps are private, either ends the program with an
 * error that names the owner:
 *
 *   mem run examples/stray-pointer.c --preset paged
 *   mem run examples/stray-pointer.c --preset paged -- free
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static void *read_block(void *block) {
  printf("The thread has read %d\n", *(int *)block);
  return NULL;
}

static void *free_block(void *block) {
  free(block);
  return NULL;
}

int main(int argc, char **argv) {
  int *block = malloc(sizeof *block);
  *block = 42;
  pthread_t thread;
  pthread_create(&thread, NULL, argc > 1 ? free_block : read_block, block);
  return pthread_join(thread, NULL);
}
