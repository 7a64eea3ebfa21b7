/* A receiver's lock on a frame. The radio's model gives the verdicts, and this file keeps the state. */
#include "field/radio.h"

#define SPEED_OF_LIGHT 2.9979e8
/* A standard radio has a link if most frames of this many bytes survive. */
enum { TYPICAL_FRAME_SIZE = 100 };

static const swans_counter counters[] = {
    [RADIO_SENT] = {"radio.sent", "frames put on the air"},
    [RADIO_RECEIVED] = {"radio.received", "frames decoded"},
    [RADIO_LOST] = {"radio.lost", "frames locked on, then lost to interference, errors or transmitting"},
    {0},
};

const swans_model swans_any_radio = {SWANS_RADIO, "radio", .counters = counters, .self_contained = true};

radio_kind swans_describe_radio(configured_model chosen)
{
    const swans_radio_config *config = chosen.config;
    const swans_radio_model *model = (const swans_radio_model *)chosen.model;
    return (radio_kind){model,
                        config,
                        model->demodulators,
                        config->sums_signals,
                        config->has_bit_errors,
                        SPEED_OF_LIGHT / config->frequency};
}

void swans_calibrate_radio(radio_kind *kind, double power_unit)
{
    const swans_radio_config *config = kind->config;
    kind->gain = swans_from_decibels(config->gain);
    kind->radiated = swans_from_decibels(config->power + config->gain) / power_unit;
    /* Powers arrive in single precision and are summed as whole units, so the thresholds are rounded alike. */
    kind->sensitivity = floorf((float)(swans_from_decibels(config->sensitivity) / power_unit));
    kind->threshold = (float)(swans_from_decibels(config->threshold) / power_unit);
    kind->least_lock = config->locks_on_sensed ? fmin(kind->sensitivity, kind->threshold) : kind->threshold;
    kind->noise = config->noise / power_unit;
    kind->sensed_noise = config->standard ? 0 : kind->noise;
}

/* The noise and interference beside a signal, when all signals sum to `total`. */
static double background_of(const radio_kind *kind, uint64_t total, float power)
{
    return kind->noise + (kind->sums_signals ? real_units(total - whole_units(power)) : 0);
}

static swans_signal signal_among(const radio_kind *kind, uint64_t total, float power, double time_left)
{
    return (swans_signal){power, background_of(kind, total, power), power >= kind->threshold, time_left};
}

bool swans_is_decodable(const radio_kind *kind, double power)
{
    swans_signal alone = {power, kind->noise, true, 1};
    if (power < kind->threshold || kind->model->hear(kind->config, &alone, NULL) != SWANS_LOCK)
        return false;
    const swans_radio_config *config = kind->config;
    if (!config->standard || !kind->has_bit_errors || !kind->model->log_survival)
        return true;
    double duration = (double)config->standard->air_time(config, TYPICAL_FRAME_SIZE, config->rate);
    return kind->model->log_survival(
               config, &(swans_stretch){power / kind->noise, config->rate, 0, duration, duration}) > -M_LN2;
}

/* Accounts for the bits of the locked frame since the last change, while the signals summed to `total`. */
static void count_bit_errors(radio_detail *detail, const radio_kind *kind, uint64_t total)
{
    double sinr = detail->locked_power / background_of(kind, total, detail->locked_power);
    jist_time elapsed = jist_now() - detail->since;
    double begin = detail->duration - detail->time_left;
    if (elapsed > 0 && kind->model->log_survival)
        detail->log_survival += (float)kind->model->log_survival(
            kind->config, &(swans_stretch){sinr, detail->rate, begin, begin + (double)elapsed, detail->duration});
    else if (elapsed > 0)
        detail->log_survival += (float)((double)elapsed * detail->bits_per_tick *
                                        kind->model->log_bit_survival(kind->config, sinr, detail->rate));
    detail->since += elapsed;
    detail->time_left -= (float)elapsed;
}

static void lose_frame(radio *self, const radio_detail *detail, const radio_kind *kind)
{
    self->locked = 0;
    self->flags |= RADIO_GARBLED;
    count_for(detail->mac->info_->network, node_of(detail->mac), kind->first_counter + RADIO_LOST, 1);
}

static inline void lock_on(radio *self, radio_detail *detail, const radio_kind *kind, const airborne_frame *frame,
                           const swans_signal *heard, swans_verdict verdict)
{
    self->locked = frame->sender + 1;
    self->flags |= kind->sums_signals ? 0 : RADIO_HOLDING;
    detail->locked_power = (float)heard->power;
    detail->worst_background = (float)heard->background;
    detail->rate = frame->rate;
    detail->bits_per_tick = kind->has_bit_errors && !kind->model->log_survival ? frame->bits_per_tick : frame->duration;
    detail->log_survival = verdict == SWANS_LOCK_IN_VAIN ? -INFINITY : 0;
    detail->time_left = frame->duration;
    detail->since = frame->start;
}

static swans_verdict hear_while_locked(const radio *self, radio_detail *detail, const radio_kind *kind,
                                       const swans_signal *heard)
{
    swans_signal locked =
        signal_among(kind, self->power, detail->locked_power, detail->time_left - (double)(jist_now() - detail->since));
    locked.age = kind->has_bit_errors && !kind->model->log_survival ? NAN : detail->duration - locked.time_left;
    if (locked.background > detail->worst_background)
        detail->worst_background = (float)locked.background;
    return kind->model->hear(kind->config, heard, &locked);
}

static bool is_lock(swans_verdict verdict)
{
    return verdict == SWANS_LOCK || verdict == SWANS_LOCK_IN_VAIN || verdict == SWANS_LOCK_INSTEAD;
}

__attribute__((noinline)) static void start_while_locked(radio *self, radio_detail *detail, const radio_kind *kind,
                                                         const airborne_frame *frame, float power)
{
    swans_signal heard = signal_among(kind, self->power, power, frame->duration);
    swans_verdict verdict = hear_while_locked(self, detail, kind, &heard);
    if (verdict >= SWANS_FORGET) {
        self->locked = 0;
        detail->since = 0;
    }
    if (self->locked && (is_lock(verdict) || verdict == SWANS_UNLOCK))
        lose_frame(self, detail, kind);
    if (is_lock(verdict))
        lock_on(self, detail, kind, frame, &heard, verdict);
    else if (self->locked && verdict == SWANS_RUIN)
        detail->log_survival = -INFINITY;
    else if (self->locked && kind->has_bit_errors)
        count_bit_errors(detail, kind, self->power - whole_units(power));
}

void swans_hear_start(radio *self, radio_detail *detail, const radio_kind *kind, const airborne_frame *frame,
                      float power)
{
    if (self->flags & (RADIO_TRANSMITTING | RADIO_ASLEEP))
        return;
    if (self->locked) {
        start_while_locked(self, detail, kind, frame, power);
        return;
    }
    if (power < kind->least_lock)
        return;
    swans_signal heard = signal_among(kind, self->power, power, frame->duration);
    swans_verdict verdict = kind->model->hear(kind->config, &heard, NULL);
    if (is_lock(verdict))
        lock_on(self, detail, kind, frame, &heard, verdict);
    else if (verdict >= SWANS_FORGET)
        detail->since = 0;
}

bool swans_hear_end(radio *self, radio_detail *detail, const radio_kind *kind, uint32_t sender, float power,
                    uint64_t bits)
{
    if (!self->power)
        self->flags &= (uint8_t)~RADIO_HOLDING;
    if (self->locked && kind->has_bit_errors)
        count_bit_errors(detail, kind, self->power + whole_units(power));
    if (self->locked != sender + 1)
        return false;
    if (detail->log_survival != 0) {
        JIST_REQUIRE(detail->log_survival < 0, "radio %s gives a frame a chance that is no number, or above 1",
                     kind->model->model.name);
        if (jist_unit_interval(bits) >= exp((double)detail->log_survival)) {
            lose_frame(self, detail, kind);
            return false;
        }
    }
    self->locked = 0;
    self->flags &= (uint8_t)~RADIO_GARBLED;
    detail->since = 0;
    return true;
}
