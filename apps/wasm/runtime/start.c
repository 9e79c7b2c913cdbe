/* The first file of the runtime. It is linked whole, after the program's own files. */

/* The functions before this one in a module are the program's, and those from it on are the library's. */
__attribute__((export_name("__mem_runtime"))) void __mem_runtime(void) {}
