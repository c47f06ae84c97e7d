// See nbody.balm.
#include "../driver.h"

#include <math.h>

#define BODIES 5
#define SOLAR_MASS (4 * M_PI * M_PI)
#define YEAR 365.24

typedef struct {
  double x, y, z, vx, vy, vz, mass;
} Body;

static Body body(double x, double y, double z, double vx, double vy, double vz, double suns) {
  return (Body){x, y, z, vx * YEAR, vy * YEAR, vz * YEAR, suns * SOLAR_MASS};
}

static double norm(double dx, double dy, double dz) { return dx * dx + dy * dy + dz * dz; }

static void balance(Body *bodies) {
  double px = 0, py = 0, pz = 0;
  for (Body *b = bodies; b < bodies + BODIES; b++) {
    px += b->vx * b->mass, py += b->vy * b->mass, pz += b->vz * b->mass;
  }
  bodies->vx = -px / SOLAR_MASS, bodies->vy = -py / SOLAR_MASS, bodies->vz = -pz / SOLAR_MASS;
}

static void advance(Body *bodies, double dt) {
  for (Body *a = bodies; a < bodies + BODIES; a++) {
    for (Body *b = a + 1; b < bodies + BODIES; b++) {
      double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
      double square = norm(dx, dy, dz);
      double pull = dt / (square * sqrt(square));
      a->vx -= dx * b->mass * pull, a->vy -= dy * b->mass * pull, a->vz -= dz * b->mass * pull;
      b->vx += dx * a->mass * pull, b->vy += dy * a->mass * pull, b->vz += dz * a->mass * pull;
    }
    a->x += dt * a->vx, a->y += dt * a->vy, a->z += dt * a->vz;
  }
}

static double energy(const Body *bodies) {
  double total = 0;
  for (const Body *a = bodies; a < bodies + BODIES; a++) {
    total += 0.5 * a->mass * norm(a->vx, a->vy, a->vz);
    for (const Body *b = a + 1; b < bodies + BODIES; b++) {
      total -= a->mass * b->mass / sqrt(norm(a->x - b->x, a->y - b->y, a->z - b->z));
    }
  }
  return total;
}

static double run(long steps) {
  Body bodies[BODIES] = {
    body(0, 0, 0, 0, 0, 0, 1),
    body(4.841431442464721, -1.1603200440274284, -0.10362204447112311,
         0.001660076642744037, 0.007699011184197404, -6.90460016972063e-05,
         0.0009547919384243266),
    body(8.34336671824458, 4.124798564124305, -0.4035234171143214,
         -0.002767425107268624, 0.004998528012349172, 2.3041729757376393e-05,
         0.0002858859806661308),
    body(12.894369562139131, -15.111151401698631, -0.22330757889265573,
         0.002964601375647616, 0.0023784717395948095, -2.9658956854023756e-05,
         4.366244043351563e-05),
    body(15.379697114850917, -25.919314609987964, 0.17925877295037118,
         0.0026806777249038932, 0.001628241700382423, -9.515922545197159e-05,
         5.1513890204661145e-05),
  };
  balance(bodies);
  for (long i = 0; i < steps; i++) advance(bodies, 0.01);
  return energy(bodies);
}

int main(int argc, char **argv) { return benchmark(argc, argv, -0.1690859889909308, run, 250000); }
