/* An older wasi-libc's localtime writes through NULL, which faults here. The linker sends that call this way. */
void __real___secs_to_zone(long long seconds, int local, int *is_summer, int *offset, long *other_offset, const char **name);

void __wrap___secs_to_zone(long long seconds, int local, int *is_summer, int *offset, long *other_offset, const char **name) {
  long unwanted;
  __real___secs_to_zone(seconds, local, is_summer, offset, other_offset ? other_offset : &unwanted, name);
}
