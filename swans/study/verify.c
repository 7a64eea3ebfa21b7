/* Running stored runs again. */
#include "study/database.h"
#include "study/task.h"

static swans_status verify(json_t *stored, bool allow_exec, FILE *log, swans_error *error)
{
    json_int_t id = json_integer_value(json_object_get(stored, "id"));
    json_object_set(stored, "scenario", json_object_get(stored, "scenario_json"));
    json_object_set(stored, "inputs", json_object_get(stored, "inputs_json"));
    swans_status status = swans_check_inputs(stored, error);
    if (status != SWANS_OK)
        return status;
    json_t *outcome = swans_perform_task(stored, 0, allow_exec);
    json_t *now = json_object_get(outcome, "results");
    json_t *then = json_object_get(stored, "results_json");
    json_object_del(now, "run");
    json_object_del(then, "run");
    const char *digest = json_string_value(json_object_get(now, "digest"));
    if (!now)
        status = swans_report(error, SWANS_FAILED, "run %lld now fails: %s", id,
                              outcome ? json_string_value(json_object_get(outcome, "error")) : "out of memory");
    else if (!json_equal(json_object_get(now, "digest"), json_object_get(stored, "digest")) || !json_equal(now, then))
        status = swans_report(error, SWANS_FAILED,
                              "run %lld now gives other results, with digest %s; it was made by version %s", id, digest,
                              json_string_value(json_object_get(stored, "version")));
    else if (log)
        (void)fprintf(log, "run %lld: the same results, with digest %s\n", id, digest);
    json_decref(outcome);
    return status;
}

swans_status swans_verify_study(const char *path, uint64_t run, bool allow_exec, FILE *log, swans_error *error)
{
    database store;
    swans_database_open(&store, path, false, error);
    json_t *ids = swans_query(&store,
                              "SELECT id FROM runs WHERE error IS NULL AND (id = ?1 OR ?1 = 0 AND identity IN"
                              " (SELECT identity FROM members WHERE sweep = (SELECT max(id) FROM sweeps))) ORDER BY id",
                              json_pack("[I]", (json_int_t)run));
    if (ids && !json_array_size(ids))
        store.status = swans_report(error, SWANS_BAD_INPUT, "%s: it has no such finished run", path);
    for (size_t i = 0; store.status == SWANS_OK && i < json_array_size(ids); i++) {
        json_t *rows = swans_query(&store, "SELECT * FROM runs WHERE id = ?",
                                   json_pack("[O]", json_object_get(json_array_get(ids, i), "id")));
        if (rows)
            store.status = verify(json_array_get(rows, 0), allow_exec, log, error);
        json_decref(rows);
    }
    json_decref(ids);
    return swans_database_close(&store);
}
