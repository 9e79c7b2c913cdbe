/* Thread-specific data. A key's slot has a new generation each time that it is made, which outdates old values. */
#include <stdlib.h>

#include "../threads.h"

struct specific {
  unsigned generation;
  void *value;
};

static struct {
  /* Odd while the key exists. */
  unsigned generation;
  void (*destructor)(void *);
} keys[PTHREAD_KEYS_MAX];

static int exists(pthread_key_t key) { return key < PTHREAD_KEYS_MAX && keys[key].generation % 2 == 1; }

int pthread_key_create(pthread_key_t *result, void (*destructor)(void *)) {
  for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
    if (exists(key)) continue;
    keys[key].generation++;
    keys[key].destructor = destructor;
    *result = key;
    return 0;
  }
  return EAGAIN;
}

int pthread_key_delete(pthread_key_t key) {
  if (!exists(key)) return EINVAL;
  keys[key].generation++;
  return 0;
}

void *pthread_getspecific(pthread_key_t key) {
  struct specific *specifics = __mem_own_record()->specifics;
  return specifics && exists(key) && specifics[key].generation == keys[key].generation ? specifics[key].value : NULL;
}

int pthread_setspecific(pthread_key_t key, const void *value) {
  struct record *record = __mem_own_record();
  if (!exists(key)) return EINVAL;
  if (!record->specifics) record->specifics = calloc(PTHREAD_KEYS_MAX, sizeof *record->specifics);
  if (!record->specifics) return ENOMEM;
  record->specifics[key] = (struct specific){keys[key].generation, (void *)value};
  return 0;
}

void __mem_destroy_specifics(struct record *record) {
  for (int round = 0, called = 1; called && round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
    called = 0;
    for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
      void *value = keys[key].destructor ? pthread_getspecific(key) : NULL;
      if (!value) continue;
      record->specifics[key].value = NULL;
      CALL(keys[key].destructor, value);
      called = 1;
    }
  }
  free(record->specifics);
  record->specifics = NULL;
}
