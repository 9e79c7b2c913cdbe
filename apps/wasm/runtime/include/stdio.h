/* Adds what wasi-libc leaves out of ISO C: see lib/files.c. */
#include_next <stdio.h>

#ifndef L_tmpnam
#define L_tmpnam 20
#define TMP_MAX 10000
#endif
