/* Path loss. The models work on squared distances and shares of power, and so need no logarithm. */
#include "core/interpolate.h"

#include <swans/swans.h>

/* The squared distance at which free space loses nothing. */
static double near_field(double wavelength)
{
    double distance = wavelength / (4 * M_PI);
    return distance * distance;
}

static void free_space_attenuate(const void *config, double wavelength, double *values, size_t count)
{
    (void)config;
    double near = near_field(wavelength);
    for (size_t i = 0; i < count; i++)
        values[i] = near / (values[i] > near ? values[i] : near);
}

static double free_space_reach(const void *config, double wavelength, double share)
{
    (void)config;
    return sqrt(near_field(wavelength) / share);
}

static const swans_path_loss_model free_space = {
    {SWANS_PATH_LOSS, "free-space", "power falls with the square of the distance", .self_contained = true},
    free_space_attenuate,
    free_space_reach,
};
SWANS_REGISTER(free_space);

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
    return fmin(free_space_reach(NULL, wavelength, share), sqrt(sqrt(heights_squared(config) / share)));
}

static const swans_path_loss_model two_ray = {
    {SWANS_PATH_LOSS, "two-ray", "free space, then the fourth power once the ground's reflection cancels",
     two_ray_parameters, .config_size = sizeof(two_ray_config), .self_contained = true},
    two_ray_attenuate,
    two_ray_reach,
};
SWANS_REGISTER(two_ray);

typedef struct {
    swans_pairs table;
} table_config;

static const swans_parameter table_parameters[] = {
    SWANS_PARAMETER(table_config, table, SWANS_PAIRS, NULL, 0, 1e9, "m, dB",
                    "distances and losses; also written as field.table"),
    {0},
};

static const char *table_configure(void *config)
{
    return ((table_config *)config)->table.count ? NULL : "needs field.table = { {metres, dB}, ... }";
}

static void table_attenuate(const void *config, double wavelength, double *values, size_t count)
{
    (void)wavelength;
    const swans_pairs *table = &((const table_config *)config)->table;
    for (size_t i = 0; i < count; i++)
        values[i] = pow(10, -interpolate(table, sqrt(values[i]), INFINITY) / 10);
}

static double table_reach(const void *config, double wavelength, double share)
{
    (void)wavelength;
    const swans_pairs *table = &((const table_config *)config)->table;
    double loss = -10 * log10(share);
    size_t last = table->count - 1;
    while (last && table->items[last].y > loss)
        last--;
    const swans_point *near = &table->items[last];
    if (last + 1 == table->count || near->y > loss)
        return near->x;
    return near->x + (near[1].x - near->x) * (loss - near->y) / (near[1].y - near->y);
}

static const swans_path_loss_model by_table = {
    {SWANS_PATH_LOSS, "table", "interpolated in a table; no signal past its end", table_parameters,
     .config_size = sizeof(table_config), .configure = table_configure, .self_contained = true},
    table_attenuate,
    table_reach,
};
SWANS_REGISTER(by_table);
