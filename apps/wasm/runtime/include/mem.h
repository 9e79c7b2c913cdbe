/* The machine's own calls. Each allocation gives NULL, and sets errno to ENOMEM, when there is no room. */
#ifndef MEM_H
#define MEM_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Who asks: the library, for a block of the kernel region; or a thread, for one of its own. */
#define LIBREQ 0
#define THREADREQ 1

/* A block that every thread sees. Give it back with free. */
void *shalloc(size_t size);

/* malloc and free, with the place that errors should name: pass __FILE__ and __LINE__. */
void *myallocate(size_t size, const char *file, int line, int request);
void mydeallocate(void *block, const char *file, int line, int request);

/* The same, for THREADREQ. */
void *umalloc(size_t size, const char *file, int line);
void ufree(void *block, const char *file, int line);

#ifdef __cplusplus
}
#endif

#endif
