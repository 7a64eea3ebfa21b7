/* The one reader behind every input file. It takes plain or gzipped text in UTF-8 or UTF-16, with or
 * without a byte-order mark, and with any kind of line end, and gives UTF-8. */
#ifndef SWANS_TEXT_READER_H
#define SWANS_TEXT_READER_H

#include <swans/base.h>

typedef struct {
    const char *path;
    /* Of the last line that was read, from 1. */
    size_t line_number;
    /* Once this is not SWANS_OK, nothing more is read and `error` says why. */
    swans_status status;
    swans_error *error;
    /* Whether the file was UTF-16, which a declaration inside it may still say. */
    bool converted;

    struct gzFile_s *file;
    void *converter;
    char *raw, *text;
    size_t raw_count, start, end, capacity;
    bool exhausted, after_carriage_return;
} text_reader;

/* False if that failed. Close the reader either way. */
bool swans_text_open(text_reader *self, const char *path, swans_error *error);
swans_status swans_text_close(text_reader *self);

/* Some of what comes next, without using it up: at least 4 KiB if there is that much. */
const char *swans_text_peek(text_reader *self);

/* The next line without its end, which the caller may change. NULL at the end or on an error. */
char *swans_text_line(text_reader *self);

/* The next stretch of text as it is. Returns its size, which is 0 at the end or on an error. */
size_t swans_text_block(text_reader *self, const char **block);

/* A whole file. The caller frees the text, even after an error. */
swans_status swans_text_slurp(const char *path, char **text, size_t *size, swans_error *error);

/* Reports a fault at the current line, unless one was reported before. Returns false. */
bool swans_text_refuse(text_reader *self, const char *format, ...) JIST_PRINTF(2);
bool swans_text_out_of_memory(text_reader *self);

/* Whether all of `word` is a finite decimal number, whatever the locale. */
bool swans_parse_number(const char *word, double *number);

/* The same, but reports a word that is missing, no number, or not between `least` and `most`. */
bool swans_text_number(text_reader *self, const char *word, const char *what, double least, double most,
                       double *number);

/* Cuts the next word out of a line, or returns NULL. */
char *swans_next_word(char **line, const char *separators);

/* Splits a line of Tcl into at most `capacity` words, without quotes, brackets and comments, and returns
 * how many it has. Nothing is evaluated. It is an error, with 0 words, if a quote or bracket stays open. */
size_t swans_tcl_words(text_reader *self, char *line, char **words, size_t capacity);

/* The text between the parentheses of a word such as $node_(7), cut out in place, or NULL. */
char *swans_tcl_index(char *word, const char *array);

#endif
