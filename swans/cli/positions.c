/* swans positions */
#include "cli.h"

#include <stdlib.h>

enum { OPTION_AT = FIRST_OWN_OPTION };

static int take_option(void *context, int option, char *value)
{
    *(char **)context = value;
    return option == OPTION_AT ? 0 : usage_error(&positions_command, "unknown option -%c", option);
}

/* Reads one time of a list, and moves on to the next, or to NULL after the last. */
static bool next_time(const char **list, double *seconds)
{
    char *end = NULL;
    *seconds = strtod(*list, &end);
    bool valid = end != *list && (!*end || *end == ',') && *seconds >= 0 && *seconds <= SWANS_MAX_SECONDS;
    *list = *end ? end + 1 : NULL;
    return valid;
}

static void print_name(const char *name)
{
    if (!strpbrk(name, ",\"\r\n")) {
        (void)fputs(name, stdout);
        return;
    }
    putchar('"');
    for (; *name; name++)
        printf(*name == '"' ? "\"%c" : "%c", *name);
    putchar('"');
}

/* False if it was interrupted. `heights` may be NULL. */
static bool print_rows(swans_network *network, double seconds, const swans_point *positions, const double *heights)
{
    for (size_t i = 0; i < swans_node_count(network); i++) {
        if (stop_is_requested())
            return false;
        print_name(swans_node_name(network, i));
        printf(",%.15g,%.6f,%.6f", seconds, positions[i].x, positions[i].y);
        if (heights)
            printf(",%.6f", heights[i]);
        putchar('\n');
    }
    return true;
}

static swans_status print_positions(swans_network *network, const char *times, swans_error *error)
{
    size_t count = swans_node_count(network);
    swans_point *positions = malloc(count * (sizeof *positions + sizeof(double)));
    if (!positions) {
        *error = (swans_error){"out of memory"};
        return SWANS_FAILED;
    }
    double *heights = swans_has_heights(network) ? (double *)(positions + count) : NULL;
    printf("node,time_s,x_m,y_m%s\n", heights ? ",z_m" : "");
    swans_status status = SWANS_OK;
    for (double seconds = 0; status == SWANS_OK && !ferror(stdout) && times && next_time(&times, &seconds);) {
        status = swans_positions(network, seconds, positions, error);
        if (status == SWANS_OK && heights)
            status = swans_heights(network, seconds, heights, error);
        if (status == SWANS_OK && !print_rows(network, seconds, positions, heights)) {
            *error = (swans_error){"interrupted: the table is partial"};
            status = SWANS_INTERRUPTED;
        }
    }
    free(positions);
    return status;
}

static int run(int count, char **arguments)
{
    static const struct option options[] = {SCENARIO_OPTIONS, {"at", required_argument, NULL, OPTION_AT}, {0}};
    char *times = NULL;
    scenario_arguments shared;
    int misuse = parse_arguments(&positions_command, count, arguments, options, &shared, take_option, (void *)&times);
    if (misuse)
        return misuse;
    double seconds = 0;
    const char *rest = times ? times : "";
    while (rest)
        if (!next_time(&rest, &seconds))
            return usage_error(&positions_command, "--at needs times in seconds, such as 0,1.5,60");

    swans_error error;
    swans_scenario *scenario = NULL;
    swans_network *network = NULL;
    swans_status status = load_scenario(&shared, &scenario, &error);
    if (status == SWANS_OK)
        status = swans_create(scenario, &(swans_options){.threads = 1, .allow_exec = true /* nothing runs */}, &network,
                              &error);
    if (status == SWANS_OK)
        status = print_positions(network, times, &error);
    swans_destroy(network);
    swans_scenario_destroy(scenario);
    return exit_status(status, &error);
}

const command positions_command = {
    "positions",
    "FILE --at T1,T2,... [--set KEY=VALUE]...",
    "Print where every node is at each time, as CSV.",
    "  --at T1,T2,...    the times, in seconds\n"
    "  --set KEY=VALUE   replace one key of the scenario\n" LOAD_HELP,
    run,
};
