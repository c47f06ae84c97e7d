// See tak.balm.
#include "../driver.h"

static long tak(long x, long y, long z) {
  return y < x ? tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) : z;
}

static double run(long z) { return tak(3 * z, 2 * z, z); }

int main(int argc, char **argv) { return benchmark(argc, argv, 9, run, 8); }
