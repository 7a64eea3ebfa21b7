/* The results that a sweep is asked to tabulate. They are checked before the first run. */
#ifndef SWANS_STUDY_MEASURES_H
#define SWANS_STUDY_MEASURES_H

#include <jansson.h>
#include <swans/base.h>

/* An array of the paths in "A,B,...", or NULL if memory has run out. */
json_t *swans_split_measures(const char *text);

/* Takes out of `measures` those that `results` has, which is a swans_result_shape(). */
void swans_strike_known_measures(json_t *measures, json_t *results);

/* Refuses a measure, with the nearest path of `results`. */
swans_status swans_refuse_measure(const char *measure, json_t *results, swans_error *error);

#endif
