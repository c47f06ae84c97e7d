// See fib.balm.
#include "../driver.h"

static long fib(long n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

static double run(long n) { return fib(n); }

int main(int argc, char **argv) { return benchmark(argc, argv, 5702887, run, 34); }
