/* The two-ray ground model, as the greater of its two asymptotes. */
#include "near_field.h"

typedef struct {
    double height;
} two_ray_config;

static const swans_parameter two_ray_parameters[] = {
    SWANS_PARAMETER(two_ray_config, height, SWANS_REAL, "1.5", 1e-3, 1e5, "m", "of every antenna, over its node's own"),
    {0},
};

static double heights_squared(const two_ray_config *config)
{
    return config->height * config->height * config->height * config->height;
}

static void two_ray_attenuate(const void *config, double wavelength, double *values, size_t count)
{
    double per_near = 1 / near_field(wavelength);
    double per_heights = 1 / heights_squared(config);
    for (size_t i = 0; i < count; i++) {
        double direct = values[i] * per_near;
        double reflected = values[i] * values[i] * per_heights;
        double loss = direct > reflected ? direct : reflected;
        values[i] = 1 / (loss > 1 ? loss : 1);
    }
}

static double two_ray_reach(const void *config, double wavelength, double share)
{
    return fmin(sqrt(near_field(wavelength) / share), sqrt(sqrt(heights_squared(config) / share)));
}

static void two_ray_attenuate_raised(const void *settings, double wavelength, double *values, size_t count,
                                     double sender_height, const double *receiver_heights)
{
    const two_ray_config *config = settings;
    double per_near = 1 / near_field(wavelength);
    for (size_t i = 0; i < count; i++) {
        double heights = (config->height + sender_height) * (config->height + receiver_heights[i]);
        values[i] = 1 / fmax(fmax(values[i] * per_near, values[i] * values[i] / (heights * heights)), 1);
    }
}

static double two_ray_reach_raised(const void *config, double wavelength, double share, double greatest_height)
{
    return two_ray_reach(&(two_ray_config){((const two_ray_config *)config)->height + greatest_height}, wavelength,
                         share);
}

static const swans_path_loss_model two_ray = {
    {SWANS_PATH_LOSS, "two-ray", "free space, then the fourth power once the ground's reflection cancels",
     two_ray_parameters, .config_size = sizeof(two_ray_config), .self_contained = true},
    two_ray_attenuate,
    two_ray_reach,
    two_ray_attenuate_raised,
    two_ray_reach_raised,
};
SWANS_REGISTER(two_ray);
