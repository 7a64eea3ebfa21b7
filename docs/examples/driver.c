/* Builds a chain of five nodes, runs it in steps, and reads the results. */
#include <swans/swans.h>

static swans_status describe(swans_scenario *scenario, swans_error *error)
{
    swans_status status = swans_scenario_set(scenario, error, "duration", "30");
    if (status == SWANS_OK)
        status = swans_scenario_set(scenario, error, "routing", "static");
    for (int i = 0; status == SWANS_OK && i < 5; i++)
        status = swans_scenario_append(scenario, error, "placement", "{ %d, 0 }", 500 * i);
    if (status == SWANS_OK)
        status = swans_scenario_append(scenario, error, "flows", "{ from = 0, to = 4, rate = 4, size = 512 }");
    return status;
}

int main(void)
{
    swans_error error = {"out of memory"};
    swans_network *network = NULL;
    swans_scenario *scenario = swans_scenario_create();
    swans_status status = scenario ? describe(scenario, &error) : SWANS_FAILED;
    if (status == SWANS_OK)
        status = swans_create(scenario, NULL, &network, &error);
    for (int seconds = 10; status == SWANS_OK && seconds <= 30; seconds += 10) {
        status = swans_run_until(network, seconds, &error);
        printf("%d s: %.0f delivered over %.0f hops\n", seconds, swans_result(network, "flows.delivered"),
               swans_result(network, "flows.mean_hops"));
    }
    if (status != SWANS_OK)
        (void)fprintf(stderr, "%s\n", error.message);
    swans_destroy(network);
    swans_scenario_destroy(scenario);
    return status != SWANS_OK;
}
