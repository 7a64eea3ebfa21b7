#include "results/energy.h"

#include "field/energy.h"

#include <stdlib.h>

static int earlier_first(const void *left, const void *right)
{
    jist_time a = *(const jist_time *)left;
    jist_time b = *(const jist_time *)right;
    return (a > b) - (a < b);
}

/* `ends` are sorted, and there are `depleted` of them among the nodes that have a battery. */
static bool add_section(json_t *tree, const double joules[DRAWS], const jist_time *ends, size_t depleted,
                        size_t batteries)
{
    json_t *section = json_pack("{sf sf sf sf sf sI}", "consumed", joules_in_all(joules), "send", joules[DRAW_SEND],
                                "receive", joules[DRAW_RECEIVE], "idle", joules[DRAW_IDLE], "sleep", joules[DRAW_SLEEP],
                                "depleted", (json_int_t)depleted);
    const struct {
        const char *name;
        size_t rank;
    } lifetimes[] = {{"first_depleted", 1}, {"half_depleted", (batteries + 1) / 2}, {"last_depleted", batteries}};
    bool fine = true;
    for (size_t i = 0; depleted && i < sizeof lifetimes / sizeof *lifetimes && lifetimes[i].rank <= depleted; i++)
        fine &=
            json_object_set_new(section, lifetimes[i].name, json_real(swans_seconds(ends[lifetimes[i].rank - 1]))) == 0;
    /* A model may have counters there too. */
    json_t *present = json_object_get(tree, "energy");
    return (present ? json_object_update_new(present, section) : json_object_set_new(tree, "energy", section)) == 0 &&
           fine;
}

bool swans_add_energy(const swans_network *network, json_t *tree, jist_time now)
{
    if (!network->nodes.depleted)
        return true;
    jist_time *ends = malloc(network->nodes.count * sizeof *ends);
    if (!ends)
        return false;
    double joules[DRAWS] = {0};
    size_t depleted = 0;
    size_t batteries = 0;
    for (uint32_t i = 0; i < network->nodes.count; i++) {
        energy_use use = swans_energy_use_of(network->field, network->nodes.hosts[i], now);
        for (size_t draw = 0; draw < DRAWS; draw++)
            joules[draw] += use.joules[draw];
        batteries += network->nodes.stacks[i]->battery < INFINITY;
        ends[depleted] = use.depleted;
        depleted += use.depleted != JIST_END;
    }
    qsort(ends, depleted, sizeof *ends, earlier_first);
    bool fine = add_section(tree, joules, ends, depleted, batteries);
    free(ends);
    return fine;
}

bool swans_add_energy_shape(const swans_network *network, json_t *tree)
{
    return !network->nodes.depleted || add_section(tree, (double[DRAWS]){0}, &(jist_time){0}, 1, 1);
}

bool swans_add_node_energy(const swans_network *network, uint32_t number, json_t *entry, jist_time now)
{
    if (!network->nodes.stacks[number]->has_energy)
        return true;
    energy_use use = swans_energy_use_of(network->field, network->nodes.hosts[number], now);
    return add_section(entry, use.joules, &use.depleted, use.depleted != JIST_END, SIZE_MAX - 1);
}
