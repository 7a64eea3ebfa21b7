/* Half-duplex radios. What every signal touches is kept apart from the rest, two radios to a cache line. */
#ifndef SWANS_RADIO_RADIO_H
#define SWANS_RADIO_RADIO_H

#include "core/network.h"

#include <math.h>

enum { ERRORS_SNR, ERRORS_BER };

typedef struct {
    double frequency, rate, power, gain, threshold, sensitivity, snr, temperature, noise_figure, ambient;
    uint32_t errors;
    swans_pairs ber_table;
} radio_config;

/* What the radios of one configuration share. Powers are in the field's units. */
typedef struct {
    const radio_config *config;
    bool additive;
    double wavelength, gain, radiated, reach;
    double cutoff, sensitivity, threshold, noise, snr;
    uint32_t first_counter;
} radio_kind;

enum {
    RADIO_LISTENING = 1,
    /* It lost the last frame that it locked on, and the medium has not been idle since. */
    RADIO_GARBLED = 2,
    /* With independent noise: it stays busy until no signal is left. */
    RADIO_HOLDING = 4,
    RADIO_TRANSMITTING = 8,
    /* Its leg says that it is off, or an action of the scenario does. */
    RADIO_OFF = 16,
    RADIO_SWITCHED_OFF = 32,
    RADIO_SILENT = RADIO_OFF | RADIO_SWITCHED_OFF,
    /* A signal's end needs more than a subtraction. */
    RADIO_ATTENTIVE = RADIO_LISTENING | RADIO_GARBLED | RADIO_HOLDING,
};

typedef struct {
    swans_point position;
    /* The sum of the signals that are present. */
    uint64_t power;
    /* The sender of the frame that it is locked on, plus one, or 0. */
    uint32_t locked;
    uint16_t kind;
    uint8_t flags;
} radio;

typedef struct {
    swans_layer *mac;
    jist_handle entity;
    float locked_power;
    /* With bit errors: the logarithm of the chance that the frame has survived up to `since`, and its
     * bits in a tick. After a lost frame `since` is when the medium fell idle, and otherwise 0. */
    float log_survival, bits_per_tick;
    jist_time since;
} radio_detail;

enum { RADIO_SENT, RADIO_RECEIVED, RADIO_LOST };

static inline double milliwatts(double dbm)
{
    return pow(10, dbm / 10);
}

radio_kind swans_describe_radio(const swans_model *model, const radio_config *config);
void swans_calibrate_radio(radio_kind *kind, double power_unit);

static inline bool radio_is_busy(const radio *self, const radio_kind *kind)
{
    return self->locked || self->flags & (RADIO_TRANSMITTING | RADIO_HOLDING) ||
           (kind->additive && self->power && (double)self->power + kind->noise >= kind->sensitivity);
}

/* The rules of reception. `self->power` already includes a signal that starts, and no longer one that
 * ends. The second returns whether the frame is decoded; `bits` is a random draw for that. */
void swans_hear_start(radio *self, radio_detail *detail, const radio_kind *kind, uint32_t sender, float power,
                      float bits_per_tick);
bool swans_hear_end(radio *self, radio_detail *detail, const radio_kind *kind, uint32_t sender, float power,
                    uint64_t bits);

/* Whether a signal of this power could be decoded with no other in the air. */
bool swans_is_decodable(const radio_kind *kind, double power);

#endif
