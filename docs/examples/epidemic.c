/* An epidemic among 160,000 villages, to show how a spatial model runs on many cores: it says where each group is, and
 * how fast influence travels. Usage: epidemic [--threads N] */
#include <jist/jist.h>
#include <stdlib.h>
#include <string.h>

/* A tick is a minute. Villages lie on a grid, and a unit of distance is FARTHEST_VISIT of its steps. */
enum {
    HOUR = 60,
    DAY = 24 * HOUR,
    SIDE = 400,
    VILLAGES = SIDE * SIDE,
    FARTHEST_VISIT = 2,
    FIRST_CASES = 200,
    VISITS = 12
};

typedef struct {
    int x, y, outbreaks;
    jist_time immune_until;
} village;

JIST_CLASS(village, EVENT(expose), EVENT(send_visitor, (int, left)));

/* Written during set-up, and only read afterwards. */
static village_ref villages[VILLAGES];

static void village_on_expose(village *self)
{
    if (jist_now() < self->immune_until)
        return;
    self->outbreaks++;
    self->immune_until = jist_now() + (jist_time)(jist_uniform(10, 30) * DAY);
    village_send_visitor_after(village_this(), DAY, VISITS);
}

static int near(int coordinate)
{
    int other = coordinate - FARTHEST_VISIT + (int)jist_random_below(2 * FARTHEST_VISIT + 1);
    return other < 0 || other >= SIDE ? coordinate : other;
}

static void village_on_send_visitor(village *self, int left)
{
    if (left > 1)
        village_send_visitor_after(village_this(), (jist_time)jist_exponential(8 * HOUR), left - 1);
    int x = near(self->x);
    int y = near(self->y);
    /* The walk must take the lookahead, and a hop for the one unit that it can cross. */
    jist_sleep(1 + HOUR + (jist_time)jist_exponential(HOUR));
    village_expose(villages[y * SIDE + x]);
}

static void report(void *unused)
{
    (void)unused;
    long outbreaks = 0;
    for (int i = 0; i < VILLAGES; i++)
        outbreaks += ((const village *)jist_state(&village_class, villages[i].handle))->outbreaks;
    jist_print("%ld outbreaks in 200 days\n", outbreaks);
}

static void start(void *unused)
{
    (void)unused;
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            jist_group group = jist_group_create();
            jist_group_place(group, (double)x / FARTHEST_VISIT, (double)y / FARTHEST_VISIT);
            villages[y * SIDE + x] = village_create_in(group, &(village){x, y});
        }
    }
    /* All in the south-west. The engine moves its cuts as the work spreads. */
    for (int i = 0; i < FIRST_CASES; i++) {
        uint64_t row = jist_random_below(SIDE / 4);
        village_expose(villages[row * SIDE + jist_random_below(SIDE / 4)]);
    }
    jist_end_at((jist_time)200 * DAY);
    jist_run_at(JIST_END, report, NULL);
}

int main(int count, char **arguments)
{
    jist_config config = {.seed = 1, .expected_groups = VILLAGES, .placed = true, .lookahead = 1, .hop = HOUR};
    if (count > 2 && strcmp(arguments[1], "--threads") == 0)
        config.threads = (unsigned)strtoul(arguments[2], NULL, 10);
    return jist_main(&config, start, NULL);
}
