/* The eight modes of OFDM, with the NIST error model (Pei and Henderson, 2010). */
#ifndef SWANS_MODELS_RADIO_OFDM_H
#define SWANS_MODELS_RADIO_OFDM_H

#include "wifi.h"

#include <pthread.h>

/* The first, the third and the fifth are mandatory. */
enum { OFDM_MODES = 8, OFDM_MANDATORY = 0x15, OFDM_CW_MIN = 15, SERVICE_AND_TAIL_BITS = 22 };

/* Of a convolutional code: the weights of its paths, from the free distance on. */
typedef struct {
    double factor;
    unsigned free_distance, step;
    double weights[10];
} code_spectrum;

static inline double ofdm_error_rate(double sinr, unsigned mode)
{
    static const code_spectrum half = {
        1.0 / 2, 10, 2, {36, 211, 1404, 11633, 77433, 502690, 3322763, 21292910, 134365911}};
    static const code_spectrum two_thirds = {
        1.0 / 4, 6, 1, {3, 70, 285, 1276, 6160, 27128, 117019, 498860, 2103891, 8784123}};
    static const code_spectrum three_quarters = {
        1.0 / 6, 5, 1, {42, 201, 1492, 10469, 62935, 379644, 2253373, 13073811, 75152755, 428005675}};
    /* For BPSK, QPSK, 16-QAM and 64-QAM. */
    static const double factors[] = {1.0 / 2, 1.0 / 2, 3.0 / 8, 7.0 / 24};
    static const double energies[] = {1, 2, 10, 42};
    const code_spectrum *code = mode % 2 ? &three_quarters : mode == 6 ? &two_thirds : &half;
    double raw = factors[mode / 2] * erfc(sqrt(sinr / energies[mode / 2]));
    double bound = sqrt(4 * raw * (1 - raw));
    double sum = 0;
    for (size_t i = sizeof code->weights / sizeof *code->weights; i--;)
        sum = sum * (code->step == 2 ? bound * bound : bound) + code->weights[i];
    return code->factor * sum * pow(bound, code->free_distance);
}

static survival_table ofdm_tables[OFDM_MODES];

static inline void tabulate_ofdm(void)
{
    for (unsigned mode = 0; mode < OFDM_MODES; mode++)
        tabulate_survival(&ofdm_tables[mode], ofdm_error_rate, mode);
}

static inline const char *configure_ofdm(void *config, const wifi_phy *phy)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, tabulate_ofdm);
    return configure_wifi(config, phy);
}

static inline jist_time ofdm_air_time(const void *config, size_t bytes, double rate)
{
    const wifi_phy *phy = phy_of(config);
    double symbols = ceil((SERVICE_AND_TAIL_BITS + 8.0 * (double)bytes) / (rate * (double)phy->symbol / 1e9));
    return phy->standard.preamble + phy->symbol * (jist_time)symbols + phy->extension;
}

#endif
