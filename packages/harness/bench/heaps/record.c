/* Records a program's first allocation calls as a .rep trace with no header, on Linux with glibc:

     cc -O2 -shared -fPIC record.c -o record.so
     TRACE=program.rep LD_PRELOAD=./record.so program

   Only the first process is recorded. Blocks that it aligns itself are left out. */
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_CALLS = 60000, SLOTS = 1 << 18 };

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t), __libc_free(void *);

/* The id of each address, by open addressing. An id of 0 means that the block there is not live. */
static struct slot { void *pointer; int id; } slots[SLOTS];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int trace = -1, calls, ids;
static pid_t recorded;

__attribute__((constructor)) static void start(void) {
  recorded = getpid();
  if (getenv("TRACE")) trace = open(getenv("TRACE"), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
}

static struct slot *slot_of(void *pointer) {
  size_t at = ((uintptr_t)pointer >> 4) * 2654435761u % SLOTS;
  while (slots[at].pointer && slots[at].pointer != pointer) at = (at + 1) % SLOTS;
  return &slots[at];
}

/* The block at `from`, if any, has become one of `bytes` at `to`, if any. */
static void *note(void *from, void *to, size_t bytes) {
  if (trace < 0 || calls >= MAX_CALLS || getpid() != recorded) return to;
  pthread_mutex_lock(&lock);
  char line[64];
  int length = 0, id = from ? slot_of(from)->id : 0;
  if (id) slot_of(from)->id = 0;
  if (to) {
    length = sprintf(line, "%c %d %zu\n", id ? 'r' : 'a', id ? id - 1 : ids, bytes);
    *slot_of(to) = (struct slot){to, id ? id : ++ids};
  } else if (id) length = sprintf(line, "f %d\n", id - 1);
  if (length && write(trace, line, length) == length) calls++;
  pthread_mutex_unlock(&lock);
  return to;
}

void *malloc(size_t bytes) { return note(NULL, __libc_malloc(bytes), bytes); }
void *calloc(size_t count, size_t bytes) { return note(NULL, __libc_calloc(count, bytes), count * bytes); }
void free(void *pointer) { note(pointer, NULL, 0), __libc_free(pointer); }

void *realloc(void *pointer, size_t bytes) {
  void *moved = __libc_realloc(pointer, bytes);
  return moved || bytes == 0 ? note(pointer, moved, bytes) : NULL;
}
