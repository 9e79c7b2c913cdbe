/* Small programs that are wrong under some schedule, and right with the argument `fixed`. The first argument picks one. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef void *routine(void *);

static int fixed, counter, flag, data;
static atomic_int published;
static int *block;
static pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

static void guard(void) { if (fixed) pthread_mutex_lock(&first); }
static void unguard(void) { if (fixed) pthread_mutex_unlock(&first); }

static void together(routine *one, routine *others, int count) {
  pthread_t threads[11];
  for (int i = 0; i <= count; i++) pthread_create(&threads[i], NULL, i == 0 ? one : others, NULL);
  for (int i = 0; i <= count; i++) pthread_join(threads[i], NULL);
}

static void *increment(void *unused) {
  guard();
  counter++; /* lost-update */
  unguard();
  return NULL;
}

static void lock_both(pthread_mutex_t *outer, pthread_mutex_t *inner) {
  pthread_mutex_lock(outer);
  pthread_mutex_lock(inner); /* lock-order */
  pthread_mutex_unlock(inner);
  pthread_mutex_unlock(outer);
}
static void *forwards(void *unused) { return lock_both(&first, &second), NULL; }
static void *backwards(void *unused) { return fixed ? forwards(NULL) : (lock_both(&second, &first), NULL); }

static void *waiter(void *unused) {
  guard();
  while (!flag) {
    if (!fixed) pthread_mutex_lock(&first);
    pthread_cond_wait(&changed, &first); /* missed-wake-up */
    if (!fixed) pthread_mutex_unlock(&first);
  }
  unguard();
  return NULL;
}
static void *waker(void *unused) {
  pthread_mutex_lock(&first);
  flag = 1;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&first);
  return NULL;
}

static void *publish(void *unused) {
  if (!fixed) published = 1;
  data = 42;
  published = 1;
  return NULL;
}
static void *consume(void *unused) {
  while (!published) {}
  assert(data == 42); /* early-flag */
  return NULL;
}

static void *pass(void *unused) { return atomic_fetch_add(&published, 1), NULL; }
static void *come_last(void *unused) {
  assert(fixed || published < 10); /* held-back */
  return NULL;
}

static void *release(void *unused) {
  guard();
  int *taken = block;
  block = NULL;
  unguard();
  free(taken); /* double-free */
  return NULL;
}

static void *use(void *unused) {
  guard();
  if (block) data = *block; /* null */
  unguard();
  return NULL;
}

static void *nap(void *unused) { return sleep(3600), published = 1, data = 42, NULL; }
static void *poll_flag(void *unused) {
  while (!published) usleep(fixed ? 600000000 : 0);
  return NULL;
}

int main(int argc, char **argv) {
  fixed = argc > 2;
  block = malloc(sizeof *block);
#define CASE(name) if (strcmp(argv[1], name) == 0)
  CASE("lost-update") return together(increment, increment, 1), counter != 2;
  CASE("lock-order") together(forwards, backwards, 1);
  CASE("missed-wake-up") together(waiter, waker, 1);
  CASE("early-flag") together(publish, consume, 1);
  CASE("held-back") together(come_last, pass, 10);
  CASE("double-free") together(release, release, 1);
  CASE("null") together(use, release, 1);
  CASE("polling") together(nap, poll_flag, 1);
  return 0;
}
