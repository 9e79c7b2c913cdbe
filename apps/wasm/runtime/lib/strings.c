/* The library's calls whose result is the program's to free, and so must be one of the program's blocks. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

#include "../imports.h"

#define FIRST_LINE_BYTES 120

REPLACEABLE char *__mem_strndup(const char *text, size_t most) {
  size_t length = strnlen(text, most);
  char *copy = __mem_malloc(length + 1);
  if (!copy) return NULL;
  copy[length] = '\0';
  return memcpy(copy, text, length);
}

REPLACEABLE char *__mem_strdup(const char *text) { return __mem_strndup(text, strlen(text)); }

REPLACEABLE wchar_t *__mem_wcsdup(const wchar_t *text) {
  size_t size = (wcslen(text) + 1) * sizeof *text;
  wchar_t *copy = __mem_malloc(size);
  return copy ? memcpy(copy, text, size) : NULL;
}

REPLACEABLE int __mem_vasprintf(char **result, const char *format, va_list values) {
  va_list again;
  va_copy(again, values);
  int length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  if (length < 0 || !(*result = __mem_malloc(length + 1U))) return -1;
  return vsnprintf(*result, length + 1U, format, values);
}

REPLACEABLE int __mem_asprintf(char **result, const char *format, ...) {
  va_list values;
  va_start(values, format);
  int length = __mem_vasprintf(result, format, values);
  va_end(values);
  return length;
}

/* The line starts as the program's block, and stays so when the library enlarges it. */
REPLACEABLE ssize_t __mem_getdelim(char **line, size_t *size, int delimiter, FILE *file) {
  if (line && size && !*line) {
    if (!(*line = __mem_malloc(FIRST_LINE_BYTES))) return -1;
    *size = FIRST_LINE_BYTES;
  }
  return getdelim(line, size, delimiter, file);
}

REPLACEABLE ssize_t __mem_getline(char **line, size_t *size, FILE *file) {
  return __mem_getdelim(line, size, '\n', file);
}
