/* The first file of the runtime. It is linked whole, after the program's own files. */

/* The functions before this one in a module are the program's, and those from it on are the library's. */
__attribute__((export_name("__mem_runtime"))) void __mem_runtime(void) {}

/* The last of a program's thread-locals. The machine reads this function, to see how the linker counts their offsets. */
static _Thread_local char last;

__attribute__((export_name("__mem_thread_local"))) char *__mem_thread_local(void) { return &last; }
