/* The first file of the runtime. It is linked whole, after the program's own files. */
#include <limits.h>
#include <unistd.h>

#include "imports.h"

/* The functions before this one in a module are the program's, and those from it on are the library's. */
__attribute__((export_name("__mem_runtime"))) void __mem_runtime(void) {}

extern char *__wasilibc_cwd;

/* wasi-libc heeds its working directory only where chdir is linked. */
__attribute__((used)) static int (*const links_chdir)(const char *) = chdir;

/* Not by chdir, which would refuse a folder that only holds the ones that the program may open. */
__attribute__((constructor(60))) static void enter_working_directory(void) {
  static char path[PATH_MAX];
  if (__mem_host_working_directory(path, sizeof path) > 0) __wasilibc_cwd = path;
}
