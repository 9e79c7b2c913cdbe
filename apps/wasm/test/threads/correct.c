/* Programs that are right under every schedule, though they spin, poll, time out or cancel. The argument picks one. */
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

static int counter, slots[2], filled;
static atomic_int flag, wants[2], turn;
static atomic_flag taken = ATOMIC_FLAG_INIT;
static pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static sem_t done;

/* Two threads play each of these, as 0 and 1, and each adds one to the counter. */
static void spinlock(int me) {
  while (atomic_flag_test_and_set(&taken)) {}
  counter++;
  atomic_flag_clear(&taken);
}

static void peterson(int me) {
  wants[me] = 1;
  turn = !me;
  while (wants[!me] && turn == !me) {}
  counter++;
  wants[me] = 0;
}

static void back_off(int me) {
  for (;;) {
    pthread_mutex_lock(&locks[me]);
    if (pthread_mutex_trylock(&locks[!me]) == 0) break;
    pthread_mutex_unlock(&locks[me]);
  }
  counter++;
  pthread_mutex_unlock(&locks[0]);
  pthread_mutex_unlock(&locks[1]);
}

static void spin_on_sleeper(int me) {
  if (me) sleep(2);
  else while (!flag) {}
  counter++;
  flag = 1;
}

/* The sleep is no guarantee, but is far longer than the work. */
static void sleep_through_work(int me) {
  if (me) sleep(1);
  else for (int i = 0; i < 15000; i++) filled++;
  assert(filled == 15000);
  counter++;
}

static void timed_wait(int me) {
  struct timespec deadline;
  clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_sec++;
  pthread_mutex_lock(&locks[0]);
  while (me && !counter) assert(pthread_cond_timedwait(&changed, &locks[0], &deadline) == 0);
  counter++;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&locks[0]);
}

static void phases(int me) {
  for (int phase = 0; phase < 2; phase++) {
    if (phase == me) counter++;
    pthread_barrier_wait(&barrier);
  }
}

static void bounded_buffer(int me) {
  for (int item = 0; item < 5; item++) {
    pthread_mutex_lock(&locks[0]);
    while (filled == (me ? 2 : 0)) pthread_cond_wait(&changed, &locks[0]);
    if (me) slots[item % 2] = item;
    else assert(slots[item % 2] == item);
    filled += me ? 1 : -1;
    counter += item == 0;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&locks[0]);
  }
}

static void count_and_unlock(void *lock) {
  counter++;
  pthread_mutex_unlock(lock);
}

static void *wait_for_ever(void *unused) {
  pthread_mutex_lock(&locks[0]);
  pthread_cleanup_push(count_and_unlock, &locks[0]);
  for (;;) pthread_cond_wait(&changed, &locks[0]);
  pthread_cleanup_pop(0);
}

static void cancel(int me) {
  pthread_t thread;
  pthread_create(&thread, NULL, wait_for_ever, NULL);
  pthread_cancel(thread);
  pthread_join(thread, NULL);
}

static void (*part)(int);

static void *play(void *me) {
  pthread_detach(pthread_self());
  part(me != NULL);
  sem_post(&done);
  return NULL;
}

int main(int argc, char **argv) {
#define CASE(name) if (strcmp(argv[1], #name) == 0) part = name;
  CASE(spinlock) CASE(peterson) CASE(back_off) CASE(spin_on_sleeper) CASE(sleep_through_work)
  CASE(timed_wait) CASE(phases) CASE(bounded_buffer) CASE(cancel)
  pthread_t thread;
  pthread_barrier_init(&barrier, NULL, 2);
  sem_init(&done, 0, 0);
  for (int i = 0; i < 2; i++) pthread_create(&thread, NULL, play, i ? argv : NULL);
  for (int i = 0; i < 2; i++) sem_wait(&done);
  return counter != 2;
}
