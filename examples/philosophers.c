/*
 * Five philosophers sit at a round table, with a fork between each two. Each takes the fork on the left, and then the
 * one on the right. If all five have their left fork at once, none can ever eat:
 *
 *   mem run examples/philosophers.c
 *   mem run examples/philosophers.c --scheduling random
 *
 * With the argument `ordered`, each takes the fork with the lower number first, and no schedule can deadlock.
 *
 * philosophers.wasm is this file, built for the viewer. `npm run examples` builds it again, with:
 *
 *   mem cc examples/philosophers.c -O1 -o examples/philosophers.wasm
 */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define SEATS 5
#define MEALS 3

/* A lock is reported by the name of its variable. */
static pthread_mutex_t fork1, fork2, fork3, fork4, fork5;
static pthread_mutex_t *const forks[SEATS] = {&fork1, &fork2, &fork3, &fork4, &fork5};
static int ordered;

/* Takes a moment, in which the scheduler may let another thread run. */
static void reach_across(void) {
  for (volatile int i = 0; i < 110000; i++) continue;
}

static void *dine(void *argument) {
  int seat = (intptr_t)argument, left = seat, right = (seat + 1) % SEATS;
  int first = ordered && right < left ? right : left, second = left + right - first;
  for (int meal = 1; meal <= MEALS; meal++) {
    pthread_mutex_lock(forks[first]);
    reach_across();
    pthread_mutex_lock(forks[second]);
    printf("Philosopher %d eats meal %d\n", seat + 1, meal);
    usleep(20000);
    pthread_mutex_unlock(forks[second]);
    pthread_mutex_unlock(forks[first]);
    usleep(30000); /* Thinking. */
  }
  return NULL;
}

int main(int argc, char **argv) {
  ordered = argc > 1 && strcmp(argv[1], "ordered") == 0;
  pthread_t philosophers[SEATS];
  for (int seat = 0; seat < SEATS; seat++) pthread_mutex_init(forks[seat], NULL);
  for (intptr_t seat = 0; seat < SEATS; seat++) pthread_create(&philosophers[seat], NULL, dine, (void *)seat);
  for (int seat = 0; seat < SEATS; seat++) pthread_join(philosophers[seat], NULL);
  puts("Everyone has eaten");
  return 0;
}
