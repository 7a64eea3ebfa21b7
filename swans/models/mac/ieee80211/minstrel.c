/* Minstrel: it keeps each rate's chance of success, sends at the one with the best throughput, and samples the others
 * with a tenth of its frames. */
#include "rates.h"

#define PERIOD (100 * SWANS_MILLISECOND)
/* A stage of the chain gets the attempts that fit in this. */
#define STAGE_TIME (6 * SWANS_MILLISECOND)
#define NEW_WEIGHT 0.25F
/* Outside these, little is left to learn of a rate. */
#define HOPELESS 0.1F
#define SURE 0.95F
enum {
    REFERENCE_SIZE = 1200,
    FRAMES_PER_SAMPLE = 10,
    SAMPLES_OF_SETTLED_RATE = 4,
    ATTEMPTS_OF_SETTLED_RATE = 2,
    MOST_ATTEMPTS = 10,
    STALE_PERIODS = 20
};

static jist_time reference_time(const dcf_config *config, unsigned rate)
{
    return air_time(config, REFERENCE_SIZE, config->rates[rate].data);
}

static double throughput(const minstrel_neighbour *self, const dcf_config *config, unsigned rate)
{
    float probability = self->rates[rate].probability;
    return probability < HOPELESS ? 0 : probability / (double)reference_time(config, rate);
}

static void update_record(rate_record *record)
{
    if (record->attempts) {
        float share = (float)record->successes / (float)record->attempts;
        record->probability =
            record->is_known ? record->probability + NEW_WEIGHT * (share - record->probability) : share;
        record->is_known = true;
    }
    record->periods_untried =
        record->attempts ? 0 : (uint8_t)(record->periods_untried + (record->periods_untried < STALE_PERIODS));
    record->attempts = record->successes = record->samples = 0;
}

static void update(minstrel_neighbour *self, const dcf_config *config)
{
    self->next_update = jist_now() + PERIOD;
    self->best = self->second_best = self->surest = 0;
    for (uint8_t rate = 0; rate < config->rate_count; rate++) {
        update_record(&self->rates[rate]);
        if (throughput(self, config, rate) > throughput(self, config, self->best)) {
            self->second_best = self->best;
            self->best = rate;
        } else if (throughput(self, config, rate) > throughput(self, config, self->second_best)) {
            self->second_best = rate;
        }
        float probability = self->rates[rate].probability;
        if (probability >= SURE || probability > self->rates[self->surest].probability)
            self->surest = rate;
    }
}

static bool is_settled(const rate_record *record)
{
    return record->probability < HOPELESS || record->probability > SURE;
}

static uint8_t attempts_at(const minstrel_neighbour *self, const dcf_config *config, unsigned rate)
{
    if (is_settled(&self->rates[rate]))
        return ATTEMPTS_OF_SETTLED_RATE;
    jist_time exchange = reference_time(config, rate) + config->sifs + config->rates[rate].reply_time;
    jist_time spent = 0;
    uint8_t attempts = 0;
    for (jist_time window = config->cw_min; attempts < MOST_ATTEMPTS; attempts++, window = 2 * window + 1)
        if ((spent += exchange + config->slot * (window < config->cw_max ? window : config->cw_max) / 2) > STAGE_TIME)
            break;
    return attempts ? attempts : 1;
}

/* Each rate once in a round, in random order. */
static uint8_t draw_sample(minstrel_neighbour *self, const dcf_config *config)
{
    self->unsampled = self->unsampled ? self->unsampled : (uint8_t)((1U << config->rate_count) - 1);
    unsigned left = self->unsampled;
    for (uint64_t skipped = jist_random_below((uint64_t)__builtin_popcount(left)); skipped; skipped--)
        left &= left - 1;
    uint8_t rate = (uint8_t)__builtin_ctz(left);
    self->unsampled &= (uint8_t) ~(1U << rate);
    return rate;
}

/* A slower rate is only tried if the best fails, until nothing has been learnt of it for long. */
static void add_sample(minstrel_neighbour *self, const dcf_config *config, retry_chain *chain)
{
    uint8_t rate = draw_sample(self, config);
    rate_record *record = &self->rates[rate];
    if (rate < self->best && record->periods_untried < STALE_PERIODS) {
        chain->rates[1] = rate;
    } else if (rate != self->best && (!is_settled(record) || record->samples < SAMPLES_OF_SETTLED_RATE)) {
        record->samples += record->samples < SAMPLES_OF_SETTLED_RATE;
        chain->rates[1] = self->best;
        chain->rates[0] = rate;
    }
}

retry_chain swans_minstrel_plan(minstrel_neighbour *self, const dcf_config *config)
{
    if (jist_now() >= self->next_update)
        update(self, config);
    retry_chain chain = {{self->best, self->second_best, self->surest, 0}};
    if (++self->frames % FRAMES_PER_SAMPLE == 0)
        add_sample(self, config, &chain);
    for (unsigned stage = 0; stage < CHAIN_STAGES; stage++)
        chain.attempts[stage] = attempts_at(self, config, chain.rates[stage]);
    return chain;
}
