#include "scenario/actions.h"

#include "field/field.h"

enum { SWITCH_OFF, SWITCH_ON };

typedef struct action {
    jist_time at;
    uint32_t position;
    const swans_network *network;
    uint32_t *nodes;
    size_t node_count;
} action;

static const swans_parameter parameters[] = {
    SWANS_PARAMETER(action, at, SWANS_TIME, NULL, 0, SWANS_MAX_SECONDS, "s", "before the events of this time"),
    {"switch", SWANS_CHOICE, offsetof(action, position), NULL, 0, 0, "off|on",
     "a node that is off neither sends nor hears"},
    {0},
};

static bool read_action(reader *in, const char *key, json_t *entry, action *read)
{
    const json_t *nodes = json_object_get(entry, "nodes");
    if (!swans_read_parameters(in, key, entry, parameters, "nodes", read))
        return false;
    if (!json_is_array(nodes) || !json_object_get(entry, "at") || !json_object_get(entry, "switch"))
        return swans_refuse(in, key, "must be { at = SECONDS, nodes = { ... }, switch = \"off\" or \"on\" }");
    read->network = in->network;
    read->node_count = json_array_size(nodes);
    read->nodes = swans_keep(in, read->node_count, sizeof *read->nodes);
    for (size_t i = 0; read->nodes && i < read->node_count; i++)
        if (!swans_read_node(in, swans_key(key, "nodes").text, json_array_get(nodes, i), &read->nodes[i]))
            return false;
    return read->nodes;
}

bool swans_read_actions(reader *in, json_t *list)
{
    swans_network *network = in->network;
    if (list && !json_is_array(list))
        return swans_refuse(in, "actions", "must be a list of tables, as in { { ... } }");
    network->action_count = json_array_size(list);
    network->actions = swans_keep(in, network->action_count, sizeof(action));
    for (size_t i = 0; network->actions && i < network->action_count; i++)
        if (!read_action(in, swans_item_key("actions", i).text, json_array_get(list, i), &network->actions[i]))
            return false;
    return network->actions;
}

static void act(void *context)
{
    const action *due = context;
    for (size_t i = 0; i < due->node_count; i++)
        swans_switch_node(due->network->nodes.hosts[due->nodes[i]], due->position == SWITCH_OFF);
}

void swans_schedule_actions(swans_network *network)
{
    for (action *each = network->actions; each < network->actions + network->action_count; each++) {
        /* Static routes are laid before the first event, and must know of these. */
        if (each->at)
            jist_run_at(each->at, act, each);
        else
            act(each);
    }
}
