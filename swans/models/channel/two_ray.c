/* The two-ray ground model, as the greater of its two asymptotes. */
#include "near_field.h"

typedef struct {
    double height;
} two_ray_config;

static const swans_parameter two_ray_parameters[] = {
    SWANS_PARAMETER(two_ray_config, height, SWANS_REAL, "1.5", 1e-3, 1e5, "m", "of every antenna"),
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

static const swans_path_loss_model two_ray = {
    {SWANS_PATH_LOSS, "two-ray", "free space, then the fourth power once the ground's reflection cancels",
     two_ray_parameters, .config_size = sizeof(two_ray_config), .self_contained = true},
    two_ray_attenuate,
    two_ray_reach,
};
SWANS_REGISTER(two_ray);
