/* wasi-libc's malloc is dlmalloc. The linker exports its calls as they are; this adds where its heap starts. */
extern char __heap_base;

__attribute__((export_name("base"))) void *base(void) { return &__heap_base; }
