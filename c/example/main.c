/* Calls the procedures of collatz.balm. */

#include <inttypes.h>
#include <stdio.h>

#include "balm.h"

extern const balm_object balm_object_collatz;

int main(void) {
    balm_system *system = balm_open(0, 0);
    if (system == NULL) {
        fputs("BALM cannot start\n", stderr);
        return 1;
    }

    balm_value limit = {.kind = BALM_INTEGER, .integer = 100000}, slowest, steps;
    bool worked = balm_load(system, &balm_object_collatz) &&
                  balm_call(system, "SLOWEST", 1, &limit, &slowest) &&
                  balm_call(system, "STEPS", 1, &slowest, &steps);
    if (worked) {
        printf("%" PRId64 " takes %" PRId64 " steps\n", slowest.integer, steps.integer);
    } else {
        fprintf(stderr, "%s\n", balm_error(system));
    }
    balm_close(system);
    return !worked;
}
