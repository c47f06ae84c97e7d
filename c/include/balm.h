/* Calling BALM from C.
 *
 *     balm build -c NAME.balm -o NAME.o
 *     cc main.c NAME.o libbalm_c.a -lm
 *
 * A system must be used only by the thread that opened it. No pointer may be NULL unless its
 * function says so.
 */

#ifndef BALM_H
#define BALM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct balm_system balm_system;

/* The object from NAME.balm defines `const balm_object balm_object_NAME`. */
typedef struct balm_object balm_object;

typedef enum balm_kind {
    BALM_NIL,
    BALM_TRUE,
    BALM_INTEGER,
    BALM_REAL,
    BALM_STRING,
    /* Only in a result: any other item, with `text` as PRINT would show it. */
    BALM_OTHER
} balm_kind;

/* `text` is UTF-8 and ends at its first zero. In a result, it lasts until the next balm_load,
 * balm_call or balm_close of that system, and may be an argument of that call. */
typedef struct balm_value {
    balm_kind kind;
    union {
        int64_t integer;
        double real;
        const char *text;
    };
} balm_value;

/* A new system with these limits in bytes, where 0 means the default; or NULL if it cannot start. */
balm_system *balm_open(size_t heap, size_t stack);

/* Runs the commands of an object, and gives false at the first that fails. Here and in balm_call,
 * EXIT is a failure and does not end the process. The system stays usable after any failure. */
bool balm_load(balm_system *system, const balm_object *object);

/* Calls the procedure that has this name, in either case, and gives whether it succeeded.
 * `result` may be NULL, and so may `arguments` if `count` is 0. */
bool balm_call(balm_system *system, const char *name, size_t count, const balm_value *arguments,
               balm_value *result);

/* The report of the balm_load or balm_call that has just failed. It lasts as a result's text does. */
const char *balm_error(const balm_system *system);

/* Frees a system, which may be NULL. */
void balm_close(balm_system *system);

#ifdef __cplusplus
}
#endif

#endif
