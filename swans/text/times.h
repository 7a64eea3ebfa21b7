/* Times as people and programs write them: seconds, a time of day, a date with one, or Unix time. */
#ifndef SWANS_TEXT_TIMES_H
#define SWANS_TEXT_TIMES_H

#include "text/reader.h"

#define DAY (86400 * SWANS_SECOND)

/* What the times of one file have shown so far. Start from zero. */
typedef struct {
    /* Dates count from 1970 in UTC, and all other times from 0. */
    bool has_dates, has_plain_times;
    /* For dates such as 03/04/2020. While the order is unknown, the first such date is the only one allowed. */
    enum { ORDER_UNKNOWN, DAY_FIRST, MONTH_FIRST } order;
    int doubtful_date[3];
    /* Whether 07:30 is a time of day. Otherwise it is refused, since it could be minutes and seconds. */
    bool has_short_clock;
} time_style;

/* A bare number is in units of `unit` seconds. Reports a word that is missing, or no time. */
bool swans_text_time(text_reader *text, time_style *style, const char *word, double unit, jist_time *time);

bool swans_is_date(const char *word);

/* The seconds in a unit such as "ms", or 0. */
double swans_time_unit(const char *name);

#endif
