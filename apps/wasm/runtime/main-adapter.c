/*
 * Calls a `main` that returns nothing, or takes other than two arguments. WebAssembly refuses a call whose type is
 * not the function's. MAIN is its symbol, and PARAMETERS and RESULTS are its counts of those.
 */
#include <stdlib.h>
#include <sysexits.h>
#include <wasi/api.h>

#include "imports.h"

#if PARAMETERS == 0
#define TYPES void
#define ARGUMENTS
#elif PARAMETERS == 1
#define TYPES int
#define ARGUMENTS argc
#elif PARAMETERS == 2
#define TYPES int, char **
#define ARGUMENTS argc, argv
#else
#define TYPES int, char **, char **
#define ARGUMENTS argc, argv, environ
extern char **environ;
#endif

#if RESULTS == 0
void program_main(TYPES) __asm__(MAIN);
#define STATUS(call) (call, 0)
#else
int program_main(TYPES) __asm__(MAIN);
#define STATUS(call) call
#endif

/* In place of the library's own. */
REPLACEABLE int __main_void(void) {
  size_t argc, bytes;
  if (__wasi_args_sizes_get(&argc, &bytes) != 0) _Exit(EX_OSERR);
  char **argv = calloc(argc + 1, sizeof *argv);
  char *text = malloc(bytes);
  if (!argv || !text || __wasi_args_get((uint8_t **)argv, (uint8_t *)text) != 0) _Exit(EX_OSERR);
  return STATUS(program_main(ARGUMENTS));
}
