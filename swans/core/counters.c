#include "core/network.h"

void swans_count(const swans_layer *self, unsigned counter, uint64_t amount)
{
    count_for(self->info_->network, node_of(self), counter_of(self, counter), amount);
}

const char *swans_counter_path(const swans_network *network, uint32_t counter)
{
    const counter_block *block = &network->blocks[network->block_count - 1];
    while (block->first > counter)
        block--;
    return block->model->counters[counter - block->first].path;
}

uint64_t swans_counter_sum(const swans_network *network, uint32_t counter)
{
    uint64_t sum = 0;
    for (unsigned i = 0; i < jist_sim_workers(network->sim); i++)
        sum += network->tallies[i].counters[counter];
    return sum;
}
