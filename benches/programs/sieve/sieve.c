// See sieve.balm.
#include "../driver.h"

#include <stdbool.h>

static double sieve(long limit) {
  bool prime[limit + 1];
  long primes = 0;
  for (long i = 1; i <= limit; i++) prime[i] = true;
  for (long i = 2; i <= limit; i++) {
    if (!prime[i]) continue;
    primes++;
    for (long k = i + i; k <= limit; k += i) prime[k] = false;
  }
  return primes;
}

int main(int argc, char **argv) { return benchmark(argc, argv, 669, sieve, 5000); }
