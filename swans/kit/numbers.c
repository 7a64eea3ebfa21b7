#include <math.h>
#include <swans/swans.h>

double swans_interpolate(const swans_pairs *table, double x, double beyond)
{
    const swans_point *items = table->items;
    if (x <= items->x)
        return items->y;
    if (x > items[table->count - 1].x)
        return beyond;
    size_t low = 0;
    for (size_t high = table->count - 1; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(items[middle].x < x ? &low : &high) = middle;
    }
    return items[low].y + (items[low + 1].y - items[low].y) * (x - items[low].x) / (items[low + 1].x - items[low].x);
}

double swans_from_decibels(double decibels)
{
    return pow(10, decibels / 10);
}
