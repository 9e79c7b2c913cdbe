/* In place of wasi-libc's, which says `_Thread_local` of a variable that is not. The machine swaps it at each switch. */
#ifndef __wasilibc___errno_h
#define __wasilibc___errno_h

#ifdef __cplusplus
extern "C" int errno;
#else
extern int errno;
#endif

#define errno errno

#endif
