/* A tour of the C library's calls that allocate. It frees all that it takes. */
#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int by_text(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }

static void lines(void) {
  char **all = NULL, *line = NULL;
  size_t count = 0, size = 0;
  while (getline(&line, &size, stdin) > 0) {
    all = reallocarray(all, count + 1, sizeof *all);
    all[count++] = strndup(line, strcspn(line, "\n"));
  }
  qsort(all, count, sizeof *all, by_text);
  for (size_t i = 0; i < count; i++) {
    char *text;
    asprintf(&text, "%zu %.20s", strlen(all[i]), all[i]);
    puts(text);
    free(text);
    free(all[i]);
  }
  free(all);
  free(line);
}

/* The library scans these by whole words, at every length and alignment. */
static void strings(void) {
  size_t sum = 0;
  for (size_t length = 0; length < 40; length++) {
    char *text = malloc(length + 1), *copy = malloc(length + 1);
    memset(text, 'a', length);
    text[length] = '\0';
    for (char *from = text; from <= text + length; from++) {
      sum += strlen(strcpy(copy, from)) + !strchr(from, 'b') + !memchr(from, 'b', strlen(from)) + !strstr(from, "aab");
      memmove(copy, from, strlen(from));
    }
    free(text);
    free(copy);
  }
  printf("%zu\n", sum);
}

static void family(void) {
  volatile size_t huge = SIZE_MAX - 100;
  unsigned char *dirty = memset(malloc(5000), 7, 5000);
  free(dirty);
  unsigned char *zeros = calloc(1000, 5);
  printf("%d %d\n", zeros[0] + zeros[4999], malloc_usable_size(zeros) >= 5000);
  errno = 0;
  int refused = !malloc(huge) && !calloc(huge / 2, 4) && !realloc(zeros, huge);
  printf("%d %d\n", refused, errno == ENOMEM);
  free(zeros);

  void *blocks[] = {aligned_alloc(256, 512), memalign(256, 10), valloc(1), NULL};
  printf("%d %d\n", posix_memalign(&blocks[3], 24, 1) == EINVAL, posix_memalign(&blocks[3], 256, 1));
  for (int i = 0; i < 4; i++) {
    printf("%d ", blocks[i] && (uintptr_t)blocks[i] % 256 == 0);
    free(blocks[i]);
  }
  printf("%d\n", realloc(malloc(0), 0) == NULL);
}

/* These leave blocks of the library's own. */
static void streams(void) {
  char *text;
  size_t size;
  FILE *stream = open_memstream(&text, &size);
  for (int i = 0; i < 300; i++) fprintf(stream, "%.3f %.1Lf;", sqrt(i), (long double)i);
  fclose(stream);
  setenv("GREETING", "hello", 1);
  printf("%zu %.40s %s %c\n", size, text, getenv("GREETING"), fgetc(fmemopen("open", 4, "r")));
  free(text);
  printf("%d %d\n", clock() >= 0, getpid() > 0);
}

int main(void) {
  lines();
  strings();
  family();
  streams();
  return 3;
}
