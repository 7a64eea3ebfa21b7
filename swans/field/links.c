/* The links at time 0, as they would be if nothing faded or interfered. */
#include "field/field.h"

typedef void arrival_visitor(void *context, arrival heard);

static void visit_arrivals(field *medium, const node *host, uint32_t index, arrival_visitor *visit, void *context)
{
    unsigned workers[JIST_MAX_THREADS];
    unsigned worker_count = workers_in_reach(medium, host, workers);
    emission signal = emission_of(medium, index, 0);
    signal.ideal = true;
    for (unsigned i = 0; i < worker_count; i++) {
        const region *part = &medium->regions[workers[i]];
        const search_space *space = space_for(medium, part);
        size_t count = swans_find_arrivals(medium, part, space, &signal, 0);
        for (const arrival *heard = space->arrivals; heard < space->arrivals + count; heard++)
            visit(context, *heard);
    }
}

typedef struct {
    const field *medium;
    void (*visit)(void *context, uint32_t to, uint8_t interface);
    void *context;
    uint8_t interface;
} link_search;

static void visit_if_decodable(void *context, arrival heard)
{
    const link_search *self = context;
    const field *medium = self->medium;
    if (swans_is_decodable(&medium->kinds[medium->radios[heard.radio].kind], heard.power))
        self->visit(self->context, node_number(node_of(medium->details[heard.radio].mac)), self->interface);
}

void swans_visit_links(const node *host, void (*visit)(void *context, uint32_t to, uint8_t interface), void *context)
{
    field *medium = field_of(ip_layer_of(host));
    for (uint8_t interface = 0; interface < host->stack->interface_count; interface++) {
        uint32_t index = host->first_radio + interface;
        radio_position(medium, index, 0);
        if (!(medium->radios[index].flags & RADIO_SILENT))
            visit_arrivals(medium, host, index, visit_if_decodable, &(link_search){medium, visit, context, interface});
    }
}

static void keep_strongest(void *context, arrival heard)
{
    float *strongest = context;
    *strongest = heard.power > *strongest ? heard.power : *strongest;
}

/* Nothing has been received yet, so the budget can wait where a frame's power will be. */
void swans_find_link_budgets(field *self)
{
    for (uint32_t i = 0; self->has_demodulators && i < self->radio_count; i++)
        if (self->details[i].role == ROLE_DEVICE && self->kinds[self->radios[i].kind].config->chooses_rate)
            visit_arrivals(self, node_of(self->details[i].mac), i, keep_strongest, &self->details[i].locked_power);
}

double swans_link_budget(const swans_layer *mac)
{
    JIST_REQUIRE(!jist_now() && swans_radio_config_of(mac, mac->info_->interface)->chooses_rate,
                 "model %s asks for a link budget after its start, or of a radio that does not leave the rate to it",
                 mac->info_->model->name);
    return 10 * log10(field_of(mac)->details[radio_index(mac)].locked_power * field_of(mac)->power_unit);
}
