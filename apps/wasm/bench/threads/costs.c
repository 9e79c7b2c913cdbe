/* Prints the nanoseconds that one operation takes in the best of some rounds. Arguments: which, how many, and rounds. */
#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int count;
static sem_t turns[2];

static void *yield(void *second) {
  for (int i = 0; i < count / 2; i++) sched_yield();
  return NULL;
}

static void *hand_over(void *second) {
  int me = second != NULL;
  for (int i = 0; i < count / 2; i++) {
    sem_wait(&turns[me]);
    sem_post(&turns[!me]);
  }
  return NULL;
}

static void *nothing(void *unused) { return NULL; }

static void play(const char *operation) {
  pthread_t thread;
  if (strcmp(operation, "create") == 0) {
    for (int i = 0; i < count; i++) {
      pthread_create(&thread, NULL, nothing, NULL);
      pthread_join(thread, NULL);
    }
    return;
  }
  void *(*routine)(void *) = strcmp(operation, "yield") == 0 ? yield : hand_over;
  pthread_create(&thread, NULL, routine, &thread);
  routine(NULL);
  pthread_join(thread, NULL);
}

static double nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int argc, char **argv) {
#ifdef __linux__
  /* On two cores a yield would switch nothing, and a wake-up would have to cross between them. */
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  sched_setaffinity(0, sizeof one, &one);
#endif
  count = atoi(argv[2]);
  sem_init(&turns[0], 0, 1);
  sem_init(&turns[1], 0, 0);
  double best = 1e18;
  for (int round = atoi(argv[3]); round > 0; round--) {
    double start = nanoseconds();
    play(argv[1]);
    double taken = nanoseconds() - start;
    if (taken < best) best = taken;
  }
  printf("%f\n", best / count);
  return 0;
}
