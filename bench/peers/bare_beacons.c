/* bare_beacons NODES SECONDS: the least that scenarios/beacons.lua must do, with no engine, packets, powers or
 * layers. Nodes stand still, defer to what they sense, and count the frames that nothing overlapped. */
#include "plain.h"

#include <math.h>

/* Lengths are in decoding ranges. */
#define SENSING_RANGE 3.16F
#define NEIGHBOURS 10
#define AIRTIME 704e-6

enum { FRAME_STARTS, FRAME_ENDS };

typedef struct {
    float x, y;
    double busy_until;
    uint32_t locked_on, decoded;
} station;

/* The stations are sorted by cell, and each cell holds as many. */
typedef struct {
    station *stations;
    int side, per_cell;
    float cell_width;
} grid;

static inline void reach_neighbours(const grid *field, entry due)
{
    station sender = field->stations[due.subject];
    int cell = (int)due.subject / field->per_cell;
    int column = cell % field->side;
    int first = column - (column > 0);
    int end = column + 1 + (column + 1 < field->side);
    for (int row = cell / field->side - 1; row <= cell / field->side + 1; row++) {
        if (row < 0 || row == field->side)
            continue;
        station *line = field->stations + (size_t)row * field->side * field->per_cell;
        for (station *other = line + first * field->per_cell; other < line + end * field->per_cell; other++) {
            float squared =
                (other->x - sender.x) * (other->x - sender.x) + (other->y - sender.y) * (other->y - sender.y);
            if (due.kind == FRAME_ENDS) {
                other->decoded += other->locked_on == due.subject + 1;
            } else if (squared < SENSING_RANGE * SENSING_RANGE) {
                other->locked_on = squared < 1 && other->busy_until <= due.time ? due.subject + 1 : 0;
                other->busy_until = due.time + AIRTIME;
            }
        }
    }
}

int main(int argument_count, char **arguments)
{
    if (argument_count != 3)
        return EXIT_FAILURE;
    double began = jist_wall_seconds_();
    double end = strtod(arguments[2], NULL);
    grid field = {.per_cell = (int)ceil(NEIGHBOURS / M_PI * SENSING_RANGE * SENSING_RANGE)};
    field.cell_width = sqrtf((float)(field.per_cell * M_PI / NEIGHBOURS));
    field.side = (int)round(sqrt(strtod(arguments[1], NULL) / field.per_cell));
    uint32_t count = (uint32_t)(field.side * field.side * field.per_cell);
    field.stations = zeroed(count, sizeof(station));
    heap pending = {zeroed(count, sizeof(entry))};
    uint64_t stream = 1;
    for (uint32_t i = 0; i < count; i++) {
        div_t cell = div((int)i / field.per_cell, field.side);
        field.stations[i].x = (float)(cell.rem + draw(&stream)) * field.cell_width;
        field.stations[i].y = (float)(cell.quot + draw(&stream)) * field.cell_width;
        heap_add(&pending, (entry){2 + 3 * draw(&stream), i, FRAME_STARTS});
    }
    uint64_t sent = 0;
    for (entry due; (due = *pending.entries).time < end; heap_replace_first(&pending, due)) {
        double busy_until = field.stations[due.subject].busy_until;
        if (due.kind == FRAME_STARTS && busy_until > due.time) {
            due.time = busy_until + AIRTIME * draw(&stream);
            continue;
        }
        reach_neighbours(&field, due);
        sent += due.kind == FRAME_STARTS;
        due.time += due.kind == FRAME_STARTS ? AIRTIME : 2 + 3 * draw(&stream);
        due.kind = !due.kind;
    }
    print_timing(sent, began);
    free(field.stations);
    free(pending.entries);
    return EXIT_SUCCESS;
}
