/* Rate control, by neighbour. */
#include "rates.h"

static size_t neighbour_size(const dcf *self)
{
    return config_of(self)->rate_control == RATE_MINSTREL ? sizeof(minstrel_neighbour) : sizeof(aarf_neighbour);
}

static void *neighbour_of(dcf *self, const contender *own)
{
    return swans_table_add(&swans_dcf_extras(self)->neighbours, own->to, neighbour_size(self));
}

void swans_dcf_plan_rates(dcf *self, unsigned access_class)
{
    contender *own = contender_of(self, access_class);
    void *neighbour = neighbour_of(self, own);
    if (config_of(self)->rate_control == RATE_AARF) {
        own->rate = ((aarf_neighbour *)neighbour)->rate;
        return;
    }
    self->extras->chains[access_class] = swans_minstrel_plan(neighbour, config_of(self));
    own->rate = self->extras->chains[access_class].rates[0];
}

bool swans_dcf_note_attempt(dcf *self, unsigned access_class, bool succeeded)
{
    contender *own = contender_of(self, access_class);
    void *neighbour = neighbour_of(self, own);
    if (config_of(self)->rate_control == RATE_AARF) {
        swans_aarf_note(neighbour, config_of(self), succeeded);
        own->rate = ((aarf_neighbour *)neighbour)->rate;
        return true;
    }
    rate_record *record = &((minstrel_neighbour *)neighbour)->rates[own->rate];
    record->attempts++;
    record->successes += succeeded;
    retry_chain *chain = &self->extras->chains[access_class];
    unsigned stage = 0;
    while (!chain->attempts[stage])
        stage++;
    stage += !--chain->attempts[stage];
    own->rate = stage < CHAIN_STAGES ? chain->rates[stage] : 0;
    return stage < CHAIN_STAGES;
}

void swans_dcf_forget_rates(dcf *self)
{
    swans_table_free(&self->extras->neighbours, neighbour_size(self));
}
