/*
 * Read before each of a program's sources. The program's allocations link under other names than the C library's
 * own, which tells the two apart. It also keeps the optimiser from removing a leak or a double free.
 */
#pragma redefine_extname malloc __mem_malloc
#pragma redefine_extname calloc __mem_calloc
#pragma redefine_extname realloc __mem_realloc
#pragma redefine_extname reallocarray __mem_reallocarray
#pragma redefine_extname free __mem_free
#pragma redefine_extname strdup __mem_strdup
#pragma redefine_extname strndup __mem_strndup
#pragma redefine_extname wcsdup __mem_wcsdup
#pragma redefine_extname asprintf __mem_asprintf
#pragma redefine_extname vasprintf __mem_vasprintf
#pragma redefine_extname getdelim __mem_getdelim
#pragma redefine_extname getline __mem_getline
