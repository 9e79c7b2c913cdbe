/* The calls of ISO C that wasi-libc leaves out. Temporary files go in /tmp, which the program must have been given. */
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

#include "../imports.h"

REPLACEABLE char *tmpnam(char *name) {
  static char own[L_tmpnam];
  uint64_t random;
  if (getentropy(&random, sizeof random) != 0) return NULL;
  if (!name) name = own;
  snprintf(name, L_tmpnam, "/tmp/%014llx", (unsigned long long)(random >> 8));
  return name;
}

REPLACEABLE FILE *tmpfile(void) {
  char name[L_tmpnam];
  FILE *file = tmpnam(name) ? fopen(name, "w+x") : NULL;
  if (file) unlink(name);
  return file;
}

/* This is how ISO C says that there is no command processor. */
REPLACEABLE int system(const char *command) {
  if (!command) return 0;
  errno = ENOSYS;
  return -1;
}
