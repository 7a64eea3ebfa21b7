/* The cells of a line of CSV. */
#ifndef SWANS_TEXT_CELLS_H
#define SWANS_TEXT_CELLS_H

#include <stdbool.h>
#include <stdio.h>

enum { MOST_CELLS = 64 };

typedef struct {
    /* Without quotes and outer spaces, up to the last that is not empty. */
    char *items[MOST_CELLS];
    size_t count;
    /* With the empty ones at the end. */
    size_t written;
} cell_list;

/* Splits in place. False if a quote stays open or there are too many. */
bool swans_split_cells(char *line, char separator, cell_list *cells);

/* Writes a cell of CSV, quoted if need be. A spreadsheet will not take it for a formula. */
void swans_write_csv_text(FILE *to, const char *text);

#endif
