/* For libFuzzer. The first byte says what the rest is: a mobility trace, a flow file, or a value for --set,
 * which reaches the whole reader of scenarios. Without libFuzzer, it takes the files that it is given. */
#include <stdlib.h>
#include <string.h>
#include <swans/swans.h>
#include <sys/mman.h>
#include <unistd.h>

static void set(swans_scenario *scenario, const char *key, const char *value)
{
    if (swans_scenario_set(scenario, NULL, key, "%s", value) != SWANS_OK)
        abort();
}

/* "KEY=VALUE" on each line. */
static void set_lines(swans_scenario *scenario, char *text)
{
    for (char *line; (line = strsep(&text, "\n"));) {
        char *key = strsep(&line, "=");
        if (line)
            (void)swans_scenario_set(scenario, NULL, key, "%s", line);
    }
    set(scenario, "nodes", "4");
    set(scenario, "duration", "0");
}

static void try_scenario(const swans_scenario *scenario)
{
    swans_network *network = NULL;
    swans_error error = {""};
    if (swans_create(scenario, &(swans_options){.threads = 1}, &network, &error) != SWANS_OK) {
        if (!*error.message)
            abort();
        return;
    }
    swans_point *places = calloc(swans_node_count(network), sizeof *places);
    if (places && swans_run(network, NULL) == SWANS_OK)
        swans_positions(network, 0, places, NULL);
    free(places);
    free(swans_results_json(network));
    swans_destroy(network);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!size)
        return 0;
    int file = memfd_create("input", MFD_CLOEXEC);
    char *text = strndup((const char *)data + 1, size - 1);
    swans_scenario *scenario = swans_scenario_create();
    if (!text || !scenario || write(file, data + 1, size - 1) != (ssize_t)size - 1)
        abort();
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    set(scenario, "duration", *data == 'T' ? "20" : "0");
    if (*data == 'T') {
        set(scenario, "mobility", "{ model = 'trace' }");
        set(scenario, "mobility.file", path);
        set(scenario, "field.binning", "grid");
        set(scenario, "apps", "{ 'heartbeat' }");
    } else {
        set(scenario, "nodes", "4");
        set(scenario, "field.size", "{ 500, 500 }");
        if (*data == 'F')
            set(scenario, "flows", path);
        else
            set_lines(scenario, text);
    }
    try_scenario(scenario);
    swans_scenario_destroy(scenario);
    free(text);
    close(file);
    return 0;
}

#ifndef JIST_FUZZING
int main(int count, char **arguments)
{
    static uint8_t data[1 << 16];
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(arguments[i], "rb");
        if (!file)
            return EXIT_FAILURE;
        LLVMFuzzerTestOneInput(data, fread(data, 1, sizeof data, file));
        (void)fclose(file);
    }
    return count > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
#endif
