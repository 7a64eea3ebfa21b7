#include "text/cells.h"

#include "text/words.h"

#include <string.h>

static char *trimmed(char *start, char *end)
{
    static const char no_break_space[] = "\xc2\xa0";
    for (size_t step; start < end && (step = strchr(" \t", *start)                    ? 1
                                             : strncmp(start, no_break_space, 2) == 0 ? 2
                                                                                      : 0);)
        start += step;
    for (size_t step; start < end && (step = strchr(" \t", end[-1])                                        ? 1
                                             : end - start > 1 && strncmp(end - 2, no_break_space, 2) == 0 ? 2
                                                                                                           : 0);)
        end -= step;
    *end = '\0';
    return start;
}

static bool separates(char character, char separator)
{
    return character == separator || (separator == ' ' && character == '\t');
}

bool swans_split_cells(char *line, char separator, cell_list *cells)
{
    cells->count = cells->written = 0;
    for (bool last = false; !last; cells->written++) {
        line += separator == ' ' ? strspn(line, " \t") : 0;
        char *start = line;
        char *out = line;
        bool quoted = false;
        for (; *line && (quoted || !separates(*line, separator)); line++) {
            bool doubled = *line == '"' && quoted && line[1] == '"';
            if (*line == '"' && !doubled)
                quoted = !quoted;
            else
                *out++ = *(line += doubled);
        }
        last = !*line++;
        char *cell = trimmed(start, out);
        if (quoted || (*cell && cells->written >= MOST_CELLS))
            return false;
        if (cells->written < MOST_CELLS)
            cells->items[cells->written] = cell;
        cells->count = *cell ? cells->written + 1 : cells->count;
    }
    return true;
}

bool swans_split_copy(const char *line, char separator, split_line *copy)
{
    size_t length = strnlen(line, sizeof copy->text - 1);
    *((char *)memcpy(copy->text, line, length) + length) = '\0';
    return swans_split_cells(copy->text, separator, &copy->cells);
}

void swans_write_csv_text(FILE *to, const char *text)
{
    double number = 0;
    bool like_formula = *text && strchr("=+-@\t\r", *text) && !swans_parse_number(text, &number);
    if (!like_formula && !strpbrk(text, ",\"\r\n")) {
        (void)fputs(text, to);
        return;
    }
    (void)fputs(like_formula ? "\"'" : "\"", to);
    for (; *text; text++)
        (void)fprintf(to, *text == '"' ? "\"%c" : "%c", *text);
    (void)fputc('"', to);
}
