/*
 * Setting a file's times, under `utime` and all its kin. Debian's wasi-libc reads through the NULL that means "now",
 * and refuses UTIME_NOW and UTIME_OMIT for the time of modification.
 */
#include <fcntl.h>
#include <stdint.h>
#include <sys/stat.h>
#include <wasi/api.h>

#include "../imports.h"

#define NANOSECONDS 1000000000

/* The times of access and of modification, as WASI takes them. */
struct request {
  __wasi_timestamp_t stamps[2];
  __wasi_fstflags_t flags;
};

static __wasi_errno_t convert(const struct timespec times[2], struct request *request) {
  static const __wasi_fstflags_t given[] = {__WASI_FSTFLAGS_ATIM, __WASI_FSTFLAGS_MTIM};
  static const __wasi_fstflags_t now[] = {__WASI_FSTFLAGS_ATIM_NOW, __WASI_FSTFLAGS_MTIM_NOW};
  for (int i = 0; i < 2; i++) {
    if (!times || times[i].tv_nsec == UTIME_NOW) request->flags |= now[i];
    else if (times[i].tv_nsec != UTIME_OMIT) {
      uint64_t seconds = times[i].tv_sec, rest = times[i].tv_nsec;
      if (seconds >= UINT64_MAX / NANOSECONDS || rest >= NANOSECONDS) return EINVAL;
      request->stamps[i] = seconds * NANOSECONDS + rest;
      request->flags |= given[i];
    }
  }
  return 0;
}

static int result(__wasi_errno_t error) {
  if (error) errno = error;
  return error ? -1 : 0;
}

REPLACEABLE int futimens(int fd, const struct timespec times[2]) {
  struct request request = {0};
  __wasi_errno_t error = convert(times, &request);
  if (!error) error = __wasi_fd_filestat_set_times(fd, request.stamps[0], request.stamps[1], request.flags);
  return result(error);
}

REPLACEABLE int __wasilibc_nocwd_utimensat(int fd, const char *path, const struct timespec times[2], int flags) {
  __wasi_lookupflags_t lookup = flags & AT_SYMLINK_NOFOLLOW ? 0 : __WASI_LOOKUPFLAGS_SYMLINK_FOLLOW;
  struct request request = {0};
  __wasi_errno_t error = convert(times, &request);
  if (error) return result(error);
  return result(__wasi_path_filestat_set_times(fd, lookup, path, request.stamps[0], request.stamps[1], request.flags));
  return result(error);
}
