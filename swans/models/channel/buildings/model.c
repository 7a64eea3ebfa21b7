#include "city.h"

#include <math.h>

/* For fewer receivers, drawing a skyline costs more than it saves. */
enum { PATHS_FOR_SKYLINE = 48 };

#define PARAMETER(...) SWANS_PARAMETER(city, __VA_ARGS__)
static const swans_parameter parameters[] = {
    PARAMETER(file, SWANS_BUILDINGS, NULL, 0, 0, "",
              "polygons, as SUMO's polyconvert writes them, or a list of lists of {x, y}"),
    PARAMETER(wall, SWANS_REAL, "9", 0, 1000, "dB", "for each wall that the straight line crosses"),
    PARAMETER(metre, SWANS_REAL, "0.4", 0, 1000, "dB", "for each metre of it inside a building"),
    PARAMETER(height, SWANS_REAL, NULL, 1e-3, 1e5, "m", "of every roof; by default nothing passes over them"),
    PARAMETER(exhaustive, SWANS_FLAG, "false", 0, 0, "", "tests every wall, which is slow and gives the same results"),
    {0},
};

static const char *configure(void *config)
{
    city *self = config;
    if (!self->file.count)
        return "needs a file";
    swans_lay_out_city(self);
    return NULL;
}

static ray ray_to(const city *self, const swans_paths *paths, size_t index)
{
    ray made = {paths->sender,
                {paths->receivers[index].x - paths->sender.x, paths->receivers[index].y - paths->sender.y},
                .end = 1};
    double rise = paths->receiver_heights ? paths->receiver_heights[index] - paths->sender_height : 0;
    made.length = sqrt(made.way.x * made.way.x + made.way.y * made.way.y + rise * rise);
    if (self->height > 0 && paths->receiver_heights) {
        double at_roofs =
            rise != 0 ? (self->height - paths->sender_height) / rise : paths->sender_height < self->height;
        *(rise < 0 ? &made.begin : &made.end) = fmax(fmin(at_roofs, 1), 0);
    }
    return made;
}

/* Sets the shares of the receivers that lie in deep enough a shadow to 0. */
static void rule_out_hidden(const city *self, const swans_paths *paths, double *shares)
{
    skyline drawn;
    swans_draw_skyline(self, paths->sender, &drawn);
    double behind_one = 1.001 * swans_from_decibels(-2 * self->wall);
    double behind_two = behind_one * behind_one;
    const swans_paths own = *paths;
    for (size_t i = 0; i < own.count; i++) {
        swans_point way = {own.receivers[i].x - own.sender.x, own.receivers[i].y - own.sender.y};
        unsigned sector = (unsigned)(int)(turn_of(way.x, way.y) * (SECTORS / 4.0)) % SECTORS;
        float squared = (float)(way.x * way.x + way.y * way.y);
        bool is_hidden = ((squared > drawn.one[sector]) & (shares[i] * behind_one < own.least_share)) |
                         ((squared > drawn.two[sector]) & (shares[i] * behind_two < own.least_share));
        shares[i] *= !is_hidden;
    }
}

static void apply(const void *config, const swans_paths *paths, double *shares)
{
    const city *self = config;
    if (paths->count >= PATHS_FOR_SKYLINE && !self->exhaustive && !(self->height > 0 && paths->receiver_heights))
        rule_out_hidden(self, paths, shares);
    for (size_t i = 0; i < paths->count; i++) {
        if (shares[i] < paths->least_share)
            continue;
        ray path = ray_to(self, paths, i);
        /* A doubling is just over 3.01 dB. */
        double enough = 3.02 * (ilogb(shares[i] / paths->least_share) + 1);
        double loss = path.begin < path.end ? swans_loss_along(self, &path, enough) : 0;
        if (loss > 0)
            shares[i] = loss > enough ? 0 : shares[i] * exp(-loss * (M_LN10 / 10));
    }
}

static const swans_channel_model model = {
    {SWANS_CHANNEL, "buildings", "a loss for the walls in the way; also written as field.buildings", parameters,
     .config_size = sizeof(city), .configure = configure, .self_contained = true},
    apply,
    .needs_positions = true,
};
SWANS_REGISTER(model);
