/* Reception with no interference, which is the cheapest. */
#include "classic.h"

static swans_verdict hear(const void *settings, const swans_signal *heard, const swans_signal *locked)
{
    const classic_config *config = settings;
    bool prevails = !locked || heard->power > config->least_sinr * locked->power;
    return heard->reaches_threshold && stands_out(config, heard) && prevails ? SWANS_LOCK : SWANS_IGNORE;
}

static const swans_radio_model model = {
    {SWANS_RADIO, "independent", "signals are never summed; the first wins unless a much stronger one comes",
     parameters, .config_size = sizeof(classic_config), .configure = configure_classic, .self_contained = true},
    hear,
    log_bit_survival,
};
SWANS_REGISTER(model);
