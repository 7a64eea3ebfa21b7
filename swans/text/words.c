/* Words and numbers within a line. */
#include "text/reader.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static locale_t plain_locale;

static void make_plain_locale(void)
{
    plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

bool swans_parse_number(const char *word, double *number)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain_locale);
    char *end = NULL;
    *number = strtod_l(word, &end, plain_locale);
    return end != word && !*end && isfinite(*number) && !strpbrk(word, "xX");
}

bool swans_text_number(text_reader *self, const char *word, const char *what, double least, double most, double *number)
{
    if (!word || !*word)
        return swans_text_refuse(self, "the %s is missing", what);
    if (!swans_parse_number(word, number))
        return swans_text_refuse(self, "the %s must be a number, not \"%.40s\"", what, word);
    if (*number < least || *number > most)
        return swans_text_refuse(self, "the %s must lie between %g and %g, not %.40s", what, least, most, word);
    return true;
}

char *swans_next_word(char **line, const char *separators)
{
    char *word = *line + strspn(*line, separators);
    *line = word + strcspn(word, separators);
    if (**line)
        *(*line)++ = '\0';
    return *word ? word : NULL;
}

/* Ends the line at its comment, and returns whether all quotes and brackets before that are closed. */
static bool cut_comment(char *line)
{
    bool quoted = false;
    int depth = 0;
    for (char *at = line; *at; at++) {
        quoted ^= *at == '"';
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        if (*at == '#' && !quoted && (at == line || strchr(" \t;", at[-1]))) {
            *at = '\0';
            break;
        }
    }
    return !quoted && !depth;
}

size_t swans_tcl_words(text_reader *self, char *line, char **words, size_t capacity)
{
    if (!cut_comment(line)) {
        swans_text_refuse(self, "the line is cut off: a quote or bracket is not closed");
        return 0;
    }
    memset((void *)words, 0, capacity * sizeof *words);
    size_t count = 0;
    for (char *word; (word = swans_next_word(&line, " \t\"[]{};\\")); count++)
        if (count < capacity)
            words[count] = word;
    return count;
}

char *swans_tcl_index(char *word, const char *array)
{
    size_t prefix = strlen(array);
    size_t length = word ? strlen(word) : 0;
    if (length < prefix + 3 || strncmp(word, array, prefix) != 0 || word[prefix] != '(' || word[length - 1] != ')')
        return NULL;
    word[length - 1] = '\0';
    return word + prefix + 1;
}
