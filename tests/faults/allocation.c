/* Fails each allocation of a small scenario in turn. Every run must give the right answer or say that memory ran
 * out, and the leak checker has the last word. The linker sends our own calls here, and Jansson is told to. */
#include <jansson.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <swans/swans.h>

/* The allocation that counts this down to zero fails. */
static _Atomic long countdown;

#define WRAP(type, name, parameters, arguments)                   \
    type __real_##name parameters;                                \
    type __wrap_##name parameters;                                \
    type __wrap_##name parameters                                 \
    {                                                             \
        return --countdown == 0 ? NULL : __real_##name arguments; \
    }

WRAP(void *, malloc, (size_t size), (size))
WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, (void *memory, size_t size), (memory, size))
WRAP(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(char *, strdup, (const char *text), (text))

/* The results up to the part that varies, or NULL. */
static char *answer(const char *path, swans_status *status, swans_error *error)
{
    swans_scenario *scenario = NULL;
    swans_network *network = NULL;
    *error = (swans_error){"out of memory"};
    if ((*status = swans_scenario_load(path, &scenario, error)) == SWANS_OK &&
        (*status = swans_scenario_set(scenario, error, "net.ttl", "%d", 60)) == SWANS_OK &&
        (*status = swans_create(scenario, &(swans_options){.threads = 2}, &network, error)) == SWANS_OK)
        *status = swans_run(network, error);
    char *results = *status == SWANS_OK ? swans_results_json(network) : NULL;
    if (results)
        *strstr(results, "\"run\":") = '\0';
    swans_destroy(network);
    swans_scenario_destroy(scenario);
    return results;
}

int main(int count, char **arguments)
{
    if (count != 3)
        return EXIT_FAILURE;
    json_set_alloc_funcs(malloc, free);
    long stride = strtol(arguments[2], NULL, 10);
    swans_status status = SWANS_OK;
    swans_error error;
    char *right = answer(arguments[1], &status, &error);
    long allocations = -countdown;
    long wrong = !right;
    for (long failing = 1; right && failing <= allocations; failing += stride) {
        countdown = failing;
        char *results = answer(arguments[1], &status, &error);
        if (results ? strcmp(results, right) != 0
                    : status == SWANS_BAD_INPUT || !strstr(error.message, "out of memory")) {
            printf("allocation %ld: %s\n", failing, results ? "other results" : error.message);
            wrong++;
        }
        free(results);
    }
    printf("%ld allocations, %ld handled wrongly%s%s\n", allocations, wrong, right ? "" : ": ",
           right ? "" : error.message);
    free(right);
    return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
