/* The two-ray ground model, as the greater of its two asymptotes. */
#include "near_field.h"

typedef struct {
    double height;
} two_ray_config;

static const swans_parameter two_ray_parameters[] = {
    SWANS_PARAMETER(two_ray_config, height, SWANS_REAL, "1.5", 1e-3, 1e5, "m", "of every antenna, over its node's own"),
    {0},
};

static double height_to_the_fourth(const two_ray_config *config)
{
    return config->height * config->height * config->height * config->height;
}

static inline void attenuate(const void *config, double wavelength, double *values, size_t count)
{
    double per_near = 1 / near_field(wavelength);
    double per_heights = 1 / height_to_the_fourth(config);
    for (size_t i = 0; i < count; i++) {
        double direct = values[i] * per_near;
        double reflected = values[i] * values[i] * per_heights;
        double loss = direct > reflected ? direct : reflected;
        values[i] = 1 / (loss > 1 ? loss : 1);
    }
}

#ifdef __x86_64__
/* The same arithmetic, on twice as many values at once. */
__attribute__((target("avx2"))) static void attenuate_with_avx2(const void *config, double wavelength, double *values,
                                                                size_t count)
{
    attenuate(config, wavelength, values, count);
}
#endif

static void two_ray_attenuate(const void *config, double wavelength, double *values, size_t count)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        attenuate_with_avx2(config, wavelength, values, count);
        return;
    }
#endif
    attenuate(config, wavelength, values, count);
}

static double two_ray_reach(const void *config, double wavelength, double share)
{
    return fmin(sqrt(near_field(wavelength) / share), sqrt(sqrt(height_to_the_fourth(config) / share)));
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
    const two_ray_config *on_ground = config;
    two_ray_config raised = {.height = on_ground->height + greatest_height};
    return two_ray_reach(&raised, wavelength, share);
}

static const swans_path_loss_model two_ray = {
    .model =
        {
            .kind = SWANS_PATH_LOSS,
            .name = "two-ray",
            .help = "free space, then the fourth power once the ground's reflection cancels",
            .parameters = two_ray_parameters,
            .config_size = sizeof(two_ray_config),
            .self_contained = true,
        },
    .attenuate = two_ray_attenuate,
    .reach = two_ray_reach,
    .attenuate_raised = two_ray_attenuate_raised,
    .reach_raised = two_ray_reach_raised,
};
SWANS_REGISTER(two_ray);
