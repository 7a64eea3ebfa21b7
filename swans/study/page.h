/* Putting a page together from the files in page/, which the build embeds. */
#ifndef SWANS_STUDY_PAGE_H
#define SWANS_STUDY_PAGE_H

#include "record/output_file.h"

#include <jansson.h>

extern const char swans_study_js[], swans_run_js[];

/* Writes and publishes the page that `script` makes of `data`, and takes over the data. */
swans_status swans_write_page(output_file *page, const char *script, json_t *data, swans_error *error);

#endif
