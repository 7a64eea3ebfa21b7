/* A plug-in with a model of every kind that has no example, and a class with every type of value. */
#include <swans/swans.h>

static void disc_attenuate(const void *config, double wavelength, double *values, size_t count)
{
    (void)config;
    (void)wavelength;
    for (size_t i = 0; i < count; i++)
        values[i] = values[i] <= 100 * 100 ? 1e-6 : 0;
}

static double disc_reach(const void *config, double wavelength, double share)
{
    (void)config;
    (void)wavelength;
    (void)share;
    return 100;
}

static const swans_path_loss_model disc = {{SWANS_PATH_LOSS, "disc", "heard within 100 m"}, disc_attenuate, disc_reach};
SWANS_REGISTER(disc);

static void drift_next_leg(swans_motion *motion)
{
    motion->leg = (swans_leg){.end = JIST_END, .from = motion->leg.from, .velocity = {motion->node, 0}};
}

static jist_time drift_stays_until(const swans_motion *motion, jist_time now, double distance)
{
    return now + swans_ticks(distance / (motion->node + 1));
}

static const swans_mobility_model drift = {
    {SWANS_MOBILITY, "drift", "node k goes east at k m/s"}, false, drift_next_leg, drift_stays_until};
SWANS_REGISTER(drift);

/* Fails by chance, which follows the seed. */
static void unlucky_main(swans_layer *self)
{
    (void)self;
    JIST_REQUIRE(jist_bernoulli(0.5), "bad luck");
}

static const swans_model unlucky = {SWANS_APPLICATION, "unlucky", "fails the run half of the time",
                                    .main = unlucky_main};
SWANS_REGISTER(unlucky);

typedef struct {
    int16_t small;
    float ratio;
    bool open;
    const char *label;
} mirror;

JIST_CLASS(mirror, BLOCKING(const char *, text, (const char *, value)),
           BLOCKING(jist_bytes, bytes, (jist_bytes, value)), BLOCKING(jist_timeless, shared, (jist_timeless, value)),
           BLOCKING(mirror_ref, other, (mirror_ref, value)),
           BLOCKING(double, sum, (int8_t, a), (uint64_t, b), (float, c), (bool, d)),
           EVENT(start_script, (const char *, path)), FIELD(int16_t, small), FIELD(float, ratio), FIELD(bool, open),
           FIELD(const char *, label));
JIST_INTERFACE(speaker, BLOCKING(const char *, text, (const char *, value)));

static const char *mirror_on_text(mirror *self, const char *value)
{
    self->label = "used";
    return value;
}

static jist_bytes mirror_on_bytes(mirror *self, jist_bytes value)
{
    self->small++;
    return value;
}

static jist_timeless mirror_on_shared(mirror *self, jist_timeless value)
{
    self->small++;
    return jist_retain(value);
}

static mirror_ref mirror_on_other(mirror *self, mirror_ref value)
{
    self->small++;
    return value;
}

static double mirror_on_sum(mirror *self, int8_t a, uint64_t b, float c, bool d)
{
    return (double)a + (double)b + c + d + self->ratio;
}

static void mirror_on_start_script(mirror *self, const char *path)
{
    self->small++;
    swans_start_script(path, (const char *[]){"from a model", NULL});
}
