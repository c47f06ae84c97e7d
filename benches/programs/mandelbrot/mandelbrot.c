// See mandelbrot.balm.
#include "../driver.h"

static int escapes(double cr, double ci) {
  double zr2 = 0, zi2 = 0, im = 0;
  for (int turn = 0; turn < 50; turn++) {
    double re = zr2 - zi2 + cr;
    im = 2.0 * re * im + ci;
    zr2 = re * re;
    zi2 = im * im;
    if (zr2 + zi2 > 4.0) return 1;
  }
  return 0;
}

static double mandelbrot(long n) {
  int sum = 0, byte = 0, bits = 0;
  for (long y = 0; y < n; y++) {
    double ci = 2.0 * y / n - 1.0;
    for (long x = 0; x < n; x++) {
      byte = 2 * byte + escapes(2.0 * x / n - 1.5, ci);
      if (++bits == 8 || x == n - 1) {
        sum ^= byte << (8 - bits);
        byte = bits = 0;
      }
    }
  }
  return sum;
}

int main(int argc, char **argv) { return benchmark(argc, argv, 191, mandelbrot, 500); }
