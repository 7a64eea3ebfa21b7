/* A study's database. docs/studies.md describes its tables. */
#ifndef SWANS_STUDY_DATABASE_H
#define SWANS_STUDY_DATABASE_H

#include "core/network.h"

#include <jansson.h>

typedef struct {
    struct sqlite3 *connection;
    const char *path;
    /* Once this is not SWANS_OK, nothing more is done and `error` says why. */
    swans_status status;
    swans_error *error;
} database;

/* With `writable`, a file that does not exist is made. Close it even if this fails. */
bool swans_database_open(database *self, const char *path, bool writable, swans_error *error);
swans_status swans_database_close(database *self);

/* Runs one statement, and takes over `values`, an array for its parameters or NULL if it has none. An object
 * or array among them is stored as JSON. Returns the rows as an array of objects, or NULL on a failure.
 * A column whose name ends in "_json" is parsed. */
json_t *swans_query(database *self, const char *sql, json_t *values);
/* The same, for a statement that gives no rows. */
bool swans_execute(database *self, const char *sql, json_t *values);

/* The last sweep as {name, keys, measures, rows}, or NULL if there is none or on a failure. Each row has
 * `values` for the keys, `runs`, `failed`, and for each measure its `mean` and `ci95`. */
json_t *swans_study_table(database *self);

/* The half width of the 95% interval of a mean, or NaN for fewer than two observations. */
double swans_interval(const jist_tally *observations);

#endif
