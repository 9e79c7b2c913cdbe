/*
 * Two customers draw on one account. Each takes the lock, but not for long enough, so both can be paid from the same
 * money. An ordinary run shows nothing wrong:
 *
 *   mem run examples/bank.c
 *   mem explore examples/bank.c
 */
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int balance = 100;

static void *withdraw(void *unused) {
  if (balance < 80) return NULL;
  pthread_mutex_lock(&lock);
  balance -= 80;
  pthread_mutex_unlock(&lock);
  return NULL;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, withdraw, NULL);
  withdraw(NULL);
  pthread_join(other, NULL);
  printf("The balance is %d\n", balance);
  fflush(stdout);
  assert(balance >= 0);
  return 0;
}
