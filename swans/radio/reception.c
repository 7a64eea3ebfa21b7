/* The radio models: when a radio locks on a frame, and whether it decodes it. */
#include "core/interpolate.h"
#include "core/registry.h"
#include "radio/radio.h"

#define SPEED_OF_LIGHT 2.9979e8
#define BOLTZMANN_MILLIWATTS 1.3807e-20

#define PARAMETER(...) SWANS_PARAMETER(radio_config, __VA_ARGS__)
static const swans_parameter parameters[] = {
    PARAMETER(frequency, SWANS_REAL, "2.4e9", 1e3, 1e13, "Hz", "radios hear only those of the same frequency"),
    PARAMETER(rate, SWANS_REAL, "1e6", 1, 1e11, "bit/s", "of data frames; also the bandwidth of the noise"),
    PARAMETER(power, SWANS_REAL, "15", -100, 100, "dBm", "transmitted"),
    PARAMETER(gain, SWANS_REAL, "0", -100, 100, "dB", "of the antenna, sending and receiving"),
    PARAMETER(threshold, SWANS_REAL, "-81", -150, 100, "dBm", "the weakest signal that can be decoded"),
    PARAMETER(sensitivity, SWANS_REAL, "-91", -150, 100, "dBm", "the weakest signal that is sensed"),
    PARAMETER(snr, SWANS_REAL, "10", -100, 100, "dB", "how far a frame must stand above noise and interference"),
    PARAMETER(errors, SWANS_CHOICE, "snr", 0, 0, "snr|ber",
              "lose a frame below the SNR, or by bit errors over its whole length"),
    PARAMETER(ber_table, SWANS_PAIRS, NULL, 0, 1e30, "ratio, probability",
              "bit error rate by linear SNR; DBPSK if not given"),
    PARAMETER(temperature, SWANS_REAL, "290", 0, 1e6, "K", "of thermal noise"),
    PARAMETER(noise_figure, SWANS_REAL, "10", 0, 100, "dB", "of the receiver"),
    PARAMETER(ambient, SWANS_REAL, "0", 0, 1, "mW/Hz", "further noise"),
    {0},
};

static const swans_counter counters[] = {
    [RADIO_SENT] = {"radio.sent", "frames put on the air"},
    [RADIO_RECEIVED] = {"radio.received", "frames decoded"},
    [RADIO_LOST] = {"radio.lost", "frames locked on, then lost to interference, errors or transmitting"},
    {0},
};

static const char *configure(void *config)
{
    const swans_pairs *table = &((radio_config *)config)->ber_table;
    for (size_t i = 0; i < table->count; i++)
        if (table->items[i].y > 1)
            return "ber_table has a probability above 1";
    return NULL;
}

static const swans_model additive = {SWANS_RADIO,
                                     "additive",
                                     "all signals present add up to interference",
                                     parameters,
                                     counters,
                                     sizeof(radio_config),
                                     .configure = configure,
                                     .self_contained = true};

static const swans_model independent = {SWANS_RADIO,
                                        "independent",
                                        "signals are never summed; the first wins unless a much stronger one comes",
                                        parameters,
                                        counters,
                                        sizeof(radio_config),
                                        .configure = configure,
                                        .self_contained = true};

__attribute__((constructor)) static void register_radios(void)
{
    swans_register_unchecked(&additive);
    swans_register_unchecked(&independent);
}

radio_kind swans_describe_radio(const swans_model *model, const radio_config *config)
{
    return (radio_kind){
        .config = config, .additive = model == &additive, .wavelength = SPEED_OF_LIGHT / config->frequency};
}

void swans_calibrate_radio(radio_kind *kind, double power_unit)
{
    const radio_config *config = kind->config;
    kind->gain = milliwatts(config->gain);
    kind->radiated = milliwatts(config->power + config->gain) / power_unit;
    /* Powers arrive in single precision and are summed as whole units, so the thresholds are rounded alike. */
    kind->sensitivity = floorf((float)(milliwatts(config->sensitivity) / power_unit));
    kind->threshold = (float)(milliwatts(config->threshold) / power_unit);
    kind->noise = (config->ambient + BOLTZMANN_MILLIWATTS * config->temperature * milliwatts(config->noise_figure)) *
                  config->rate / power_unit;
    kind->snr = milliwatts(config->snr);
}

static bool has_bit_errors(const radio_kind *kind)
{
    return kind->config->errors == ERRORS_BER;
}

bool swans_is_decodable(const radio_kind *kind, double power)
{
    return power >= kind->threshold && (has_bit_errors(kind) || power >= kind->snr * kind->noise);
}

/* The noise and interference beside a signal, when all signals sum to `total`. */
static double noise_beside(const radio_kind *kind, uint64_t total, float power)
{
    return kind->noise + (kind->additive ? (double)(total - (uint64_t)power) : 0);
}

/* Accounts for the bits of the locked frame since the last change, while the signals summed to `total`. */
static void count_bit_errors(radio_detail *detail, const radio_kind *kind, uint64_t total)
{
    double snr = detail->locked_power / noise_beside(kind, total, detail->locked_power);
    const swans_pairs *table = &kind->config->ber_table;
    double error_rate = table->count ? interpolate(table, snr, 0) : exp(-snr) / 2;
    jist_time now = jist_now();
    if (now > detail->since)
        detail->log_survival += (float)((double)(now - detail->since) * detail->bits_per_tick * log1p(-error_rate));
    detail->since = now;
}

static void lose_frame(radio *self, const radio_detail *detail, const radio_kind *kind)
{
    self->locked = 0;
    self->flags |= RADIO_GARBLED;
    count_for(detail->mac->info_->network, node_of(detail->mac), kind->first_counter + RADIO_LOST, 1);
}

static bool takes_over(const radio *self, const radio_detail *detail, const radio_kind *kind, float power)
{
    if (!swans_is_decodable(kind, power))
        return false;
    if (!kind->additive)
        return !self->locked || power > kind->snr * detail->locked_power;
    return (!self->locked || power > detail->locked_power) &&
           (has_bit_errors(kind) || power >= kind->snr * noise_beside(kind, self->power, power));
}

void swans_hear_start(radio *self, radio_detail *detail, const radio_kind *kind, uint32_t sender, float power,
                      float bits_per_tick)
{
    if (self->flags & RADIO_TRANSMITTING)
        return;
    if (takes_over(self, detail, kind, power)) {
        if (self->locked)
            lose_frame(self, detail, kind);
        self->locked = sender + 1;
        self->flags |= kind->additive ? 0 : RADIO_HOLDING;
        detail->locked_power = power;
        detail->log_survival = 0;
        detail->bits_per_tick = bits_per_tick;
        detail->since = jist_now();
    } else if (self->locked && has_bit_errors(kind)) {
        count_bit_errors(detail, kind, self->power - (uint64_t)power);
    } else if (self->locked &&
               detail->locked_power < kind->snr * noise_beside(kind, self->power, detail->locked_power)) {
        lose_frame(self, detail, kind);
    }
}

bool swans_hear_end(radio *self, radio_detail *detail, const radio_kind *kind, uint32_t sender, float power,
                    uint64_t bits)
{
    if (!self->power)
        self->flags &= (uint8_t)~RADIO_HOLDING;
    if (self->locked && has_bit_errors(kind))
        count_bit_errors(detail, kind, self->power + (uint64_t)power);
    if (self->locked != sender + 1)
        return false;
    if (detail->log_survival < 0 && jist_unit_interval(bits) >= exp((double)detail->log_survival)) {
        lose_frame(self, detail, kind);
        return false;
    }
    self->locked = 0;
    self->flags &= (uint8_t)~RADIO_GARBLED;
    detail->since = 0;
    return true;
}
