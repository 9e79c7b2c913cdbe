/*
 * The scenarios of the presets, as a C program meets them. Each prints what it observes, and a damaged block ends the
 * program. The arguments choose scenarios by number. Number 14 is stray-pointer.c, since it ends in a fault.
 *
 *   mem run examples/scenarios.c --preset paged
 *   mem run examples/scenarios.c --preset blocks -- 3 8
 */
#include <errno.h>
#include <mem.h>

#include "blocks.h"

#define PAGE 4096
/* The header of a block on `paged`. */
#define HEADER 24
#define FEW 6
#define MANY 31
#define ROUNDS 200

/* A part that main or a thread can play. It gives a count. */
typedef int part(void);

/* Where the threads of a scenario wait for one another. */
static pthread_barrier_t step;

static void *play(void *given) { return (void *)(intptr_t)((part *)given)(); }

static pthread_t start(part *work) {
  pthread_t thread;
  require(pthread_create(&thread, NULL, play, (void *)work) == 0, "a thread was refused");
  return thread;
}

static int finish(pthread_t thread) {
  void *count;
  pthread_join(thread, &count);
  return (intptr_t)count;
}

/* Plays a part in several threads side by side, and adds up their counts. */
static int together(int count, part *work) {
  pthread_t threads[MANY];
  int sum = 0;
  pthread_barrier_init(&step, NULL, count);
  for (int i = 0; i < count; i++) threads[i] = start(work);
  for (int i = 0; i < count; i++) sum += finish(threads[i]);
  pthread_barrier_destroy(&step);
  return sum;
}

/* One thread alone */

/* Allocates 5 MB, marks each page, checks the marks, and frees it. */
static int mark_large(void) {
  unsigned char *block = malloc(5 * MB);
  if (block == NULL) return 0;
  unsigned char mark = filling(block);
  for (int at = 0; at < 5 * MB; at += PAGE) block[at] = mark;
  for (int at = 0; at < 5 * MB; at += PAGE) require(block[at] == mark, "a mark is damaged");
  free(block);
  return 1;
}

static int repeat_large(void) {
  int granted = 0;
  for (int round = 0; round < 10 + 30 + 50 + 1000; round++) granted += mark_large();
  return granted;
}

static int hold(int most, size_t size) {
  void *blocks[most];
  int granted = take_many(blocks, most, size);
  give_back_many(blocks, granted, size);
  return granted;
}

static int ten_large(void) { return hold(10, 2 * MB); }

static int many_medium(void) {
  hold(1, 6 * MB);
  return hold(1000, 6000);
}

/* How many blocks of these sizes end in the page where the first starts. */
static int in_first_page(int count, const size_t *sizes) {
  void *blocks[count];
  int sharing = 0;
  for (int i = 0; i < count; i++) blocks[i] = take(sizes[i]);
  for (int i = 0; i < count; i++) sharing += ((uintptr_t)blocks[i] + sizes[i] - 1) / PAGE == (uintptr_t)blocks[0] / PAGE;
  for (int i = 0; i < count; i++) require(give_back(blocks[i], sizes[i]), "a small block was refused");
  return sharing;
}

static int six_small(void) {
  hold(1, 6000);
  return in_first_page(6, (size_t[]){1000, 1000, 1000, 1000, 1000, 1000});
}

#define ALMOST_A_PAGE (PAGE - HEADER - (5 + HEADER))

static int exact_fit(void) { return in_first_page(3, (size_t[]){ALMOST_A_PAGE, 5, 5}); }

static int loose_fit(void) { return in_first_page(3, (size_t[]){ALMOST_A_PAGE, 1, 1}); }

/* Threads that compete for memory and swap */

static int take_large_and_end(void) { return take(5 * MB) != NULL; }

static int one_after_another(void) {
  int granted = 0;
  for (int turn = 0; turn < FEW; turn++) granted += finish(start(take_large_and_end));
  return granted;
}

static int hold_large(void) {
  void *block = take(5 * MB);
  pthread_barrier_wait(&step);
  return give_back(block, 5 * MB);
}

static int all_at_once(void) { return together(FEW, hold_large); }

static int one_frees_one_reads(void) { return together(2, hold_large); }

static int churn_large(void) {
  int granted = 0;
  for (int round = 0; round < ROUNDS; round++) {
    granted += mark_large();
    sched_yield();
  }
  return granted;
}

static int churn(void) { return together(MANY, churn_large); }

static int cycle_bytes(void) {
  int granted = 0;
  for (int round = 0; round < ROUNDS; round++) {
    granted += hold(1, 1);
    sched_yield();
  }
  return granted;
}

/* It frees nothing: a thread's blocks go back when it ends. */
static int keep_bytes(void) {
  void *blocks[ROUNDS];
  int granted = take_many(blocks, ROUNDS, 1);
  pthread_barrier_wait(&step);
  for (int i = 0; i < granted; i++) check(blocks[i], 1);
  return granted;
}

static int tiny_blocks(void) { return together(MANY, cycle_bytes) + together(MANY, keep_bytes); }

/* How many parts give beside one another what they give alone. */
static int mixed(void) {
  part *parts[] = {ten_large, six_small, exact_fit, loose_fit};
  int alone[4], same = 0;
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) alone[i] = finish(start(parts[i]));
  for (int i = 1; i < 4; i++) threads[i] = start(parts[i]);
  for (int i = 0; i < 4; i++) same += (i == 0 ? parts[i]() : finish(threads[i])) == alone[i];
  return same;
}

static struct tally {
  pthread_mutex_t lock;
  int count;
} *tally;

static int add_to_tally(void) {
  for (int round = 0; round < ROUNDS; round++) {
    pthread_mutex_lock(&tally->lock);
    int before = tally->count;
    sched_yield();
    tally->count = before + 1;
    pthread_mutex_unlock(&tally->lock);
  }
  return 0;
}

static int shared_counter(void) {
  require((tally = shalloc(sizeof *tally)) != NULL, "shalloc gave NULL");
  *tally = (struct tally){PTHREAD_MUTEX_INITIALIZER, 0};
  together(FEW, add_to_tally);
  int count = tally->count;
  free(tally);
  return count;
}

/* Takes blocks of a page each until there are none, or it has 8 MB. */
static int fill_and_read(void) {
  enum { SIZE = PAGE - 64, MOST = 2048 };
  void *blocks[MOST];
  int granted = take_many(blocks, MOST, SIZE);
  for (int turn = 0; turn < 2; turn++) {
    pthread_barrier_wait(&step);
    for (int i = 0; i < granted; i++) check(blocks[i], SIZE);
  }
  pthread_barrier_wait(&step);
  give_back_many(blocks, granted, SIZE);
  return granted;
}

static int all_full(void) { return together(FEW, fill_and_read); }

static int nothing(void) { return 0; }

/* A thread lives on until it has had a turn, and none gets one here. */
static int too_many_threads(void) {
  pthread_t threads[MANY + 1];
  for (int i = 0; i < MANY; i++) threads[i] = start(nothing);
  int error = pthread_create(&threads[MANY], NULL, play, (void *)nothing);
  require(error == 0 || error == EAGAIN, "a thread was refused with the wrong error");
  int made = error ? MANY : MANY + 1;
  for (int i = 0; i < made; i++) finish(threads[i]);
  finish(start(nothing));
  return made;
}

static const struct scenario {
  int number;
  part *play;
  const char *format;
} scenarios[] = {
    {1, repeat_large, "5 MB, allocated and freed 1090 times: %d succeed"},
    {2, ten_large, "2 MB, ten times: %d succeed"},
    {3, many_medium, "6000 bytes, 1000 times: %d succeed"},
    {4, six_small, "1000 bytes, six times: %d in the first page"},
    {5, exact_fit, "almost a page, then 5 bytes twice: %d in the first page"},
    {6, loose_fit, "almost a page, then 1 byte twice: %d in the first page"},
    {7, one_after_another, "six threads take 5 MB in turn: %d succeed"},
    {8, all_at_once, "six threads hold 5 MB at once: %d succeed"},
    {9, one_frees_one_reads, "two threads take 5 MB, one frees, the other reads: %d find their bytes"},
    {10, churn, "31 threads allocate and free 5 MB 200 times: %d succeed"},
    {11, tiny_blocks, "31 threads allocate 1 byte 200 times, freeing and then keeping: %d succeed"},
    {12, mixed, "main and three threads mix 2, 4, 5 and 6: %d outcomes are as before"},
    {13, shared_counter, "six threads add 200 each to a shared counter: it holds %d"},
    {15, all_full, "six threads fill memory and swap with blocks of a page: %d are intact"},
    {16, too_many_threads, "main asks for 32 more threads: %d are made"},
};

/* Those up to this one are played by main, and again by a thread. */
#define LAST_FOR_ONE_THREAD 6

static int is_chosen(int number, int argc, char **argv) {
  for (int i = 1; i < argc; i++) {
    if (atoi(argv[i]) == number) return 1;
  }
  return argc == 1;
}

int main(int argc, char **argv) {
  for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
    struct scenario scenario = scenarios[i];
    if (!is_chosen(scenario.number, argc, argv)) continue;
    printf("%2d  ", scenario.number);
    printf(scenario.format, scenario.play());
    if (scenario.number <= LAST_FOR_ONE_THREAD) printf(", and %d in a thread", finish(start(scenario.play)));
    printf("\n");
    fflush(stdout);
  }
  return 0;
}
