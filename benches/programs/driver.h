// The counterpart of driver.balm.
#include <stdio.h>
#include <stdlib.h>

// The kernel and its input are volatile, so that no run can be folded or hoisted.
static int benchmark(int argc, char **argv, double expected, double (*volatile kernel)(long),
                     volatile long input) {
  long repeats = argc > 1 ? atol(argv[1]) : 1;
  for (long run = 0; run < repeats; run++) {
    double actual = kernel(input);
    if (actual != expected) {
      fprintf(stderr, "expected %.17g, got %.17g\n", expected, actual);
      return EXIT_FAILURE;
    }
  }
  printf("%ld\n", repeats);
  return EXIT_SUCCESS;
}
