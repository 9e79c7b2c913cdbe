/*
 * Two producers and two consumers share a queue with room for three items. A mutex guards it. A producer waits on one
 * condition while it is full, and a consumer on another while it is empty:
 *
 *   mem run examples/queue.c
 *
 * queue.wasm is this file, built for the viewer. `npm run examples` builds it again, with:
 *
 *   mem cc examples/queue.c -O1 -o examples/queue.wasm
 */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

#define ROOM 3
#define PAIRS 2
#define ITEMS_EACH 6

static pthread_mutex_t queue_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t not_full = PTHREAD_COND_INITIALIZER, not_empty = PTHREAD_COND_INITIALIZER;
static int items[ROOM], head, length, total;

static void put(int item) {
  pthread_mutex_lock(&queue_lock);
  while (length == ROOM) pthread_cond_wait(&not_full, &queue_lock);
  items[(head + length++) % ROOM] = item;
  printf("Put  %d: %d in the queue\n", item, length);
  usleep(1000); /* Slow work under the lock, so that others line up for it. */
  pthread_cond_signal(&not_empty);
  pthread_mutex_unlock(&queue_lock);
}

static void take(void) {
  pthread_mutex_lock(&queue_lock);
  while (length == 0) pthread_cond_wait(&not_empty, &queue_lock);
  int item = items[head];
  head = (head + 1) % ROOM;
  total += item;
  printf("Took %d: %d in the queue\n", item, --length);
  pthread_cond_signal(&not_full);
  pthread_mutex_unlock(&queue_lock);
}

static void *produce(void *first) {
  for (int i = 0; i < ITEMS_EACH; i++) put((intptr_t)first + i);
  return NULL;
}

static void *consume(void *unused) {
  for (int i = 0; i < ITEMS_EACH; i++) {
    take();
    usleep(10000);
  }
  return NULL;
}

int main(void) {
  pthread_t threads[2 * PAIRS];
  for (int i = 0; i < PAIRS; i++) pthread_create(&threads[i], NULL, consume, NULL);
  for (intptr_t i = 0; i < PAIRS; i++) pthread_create(&threads[PAIRS + i], NULL, produce, (void *)(100 * (i + 1)));
  for (int i = 0; i < 2 * PAIRS; i++) pthread_join(threads[i], NULL);
  printf("The items add up to %d\n", total);
  return 0;
}
