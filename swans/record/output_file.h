/* A file that is written under another name and takes its own only when it is whole, so that an earlier
 * one is never half replaced. A pipe or device is written directly. */
#ifndef SWANS_RECORD_OUTPUT_FILE_H
#define SWANS_RECORD_OUTPUT_FILE_H

#include <stdio.h>
#include <swans/base.h>

typedef struct {
    FILE *stream;
    char *path, *draft;
} output_file;

swans_status swans_output_open(output_file *self, const char *path, swans_error *error);
/* Flushes the file and gives it its name. More can be written afterwards. */
swans_status swans_output_publish(output_file *self, swans_error *error);
/* Removes a file that was never published. Accepts one that is zero. */
void swans_output_close(output_file *self);

/* Writes a cell of CSV, quoted if need be. A spreadsheet will not take it for a formula. */
void swans_write_csv_text(FILE *to, const char *text);

#endif
