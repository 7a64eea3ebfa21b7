/* Flows from a CSV file, as people and spreadsheets save it: commas, semicolons or tabs, columns in any
 * order and case, quotes, empty rows, and a title above the header. */
#include "scenario/flows.h"
#include "text/names.h"

#include <ctype.h>
#include <math.h>

#define COLUMN_NAMES "from|to|start|stop|rate|size|transport|packets"
enum { FROM, TO, START, STOP, RATE, SIZE, TRANSPORT, PACKETS, COLUMNS, MOST_CELLS = 64 };

typedef struct {
    char separator;
    size_t width;
    /* Which cell holds each column, or -1. */
    int cell_of[COLUMNS];
} layout;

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

/* Splits in place. Returns the number of cells up to the last that is not empty, or SIZE_MAX if a quote
 * stays open or there are too many. */
static size_t split_cells(char *line, char separator, char *cells[MOST_CELLS])
{
    size_t used = 0;
    for (size_t count = 0; count < MOST_CELLS;) {
        char *start = line;
        char *out = line;
        bool quoted = false;
        for (; *line && (quoted || *line != separator); line++) {
            bool doubled = *line == '"' && quoted && line[1] == '"';
            if (*line == '"' && !doubled)
                quoted = !quoted;
            else
                *out++ = *(line += doubled);
        }
        bool last = !*line++;
        cells[count++] = trimmed(start, out);
        used = *cells[count - 1] ? count : used;
        if (last)
            return quoted ? SIZE_MAX : used;
    }
    return SIZE_MAX;
}

static void lower_case(char *text)
{
    for (; *text; text++)
        *text = (char)tolower((unsigned char)*text);
}

/* Whether a line is the header. It is an error if it is one but names a column that we do not know. */
static bool read_header(text_reader *text, char *line, layout *found)
{
    lower_case(line);
    char *cells[MOST_CELLS];
    found->separator = line[strcspn(line, ",;\t")];
    found->width = found->separator ? split_cells(line, found->separator, cells) : 0;
    memset(found->cell_of, -1, sizeof found->cell_of);
    const char *fault = NULL;
    for (size_t i = 0; found->width != SIZE_MAX && i < found->width; i++) {
        int column = swans_name_index(COLUMN_NAMES, cells[i]);
        if (column >= 0 && found->cell_of[column] < 0)
            found->cell_of[column] = (int)i;
        else if (*cells[i])
            fault = cells[i];
    }
    if (found->cell_of[FROM] < 0 || found->cell_of[TO] < 0)
        return false;
    if (fault && swans_name_index(COLUMN_NAMES, fault) >= 0)
        return swans_text_refuse(text, "there are two columns \"%s\"", fault);
    return !fault ||
           swans_text_refuse(text, "unknown column \"%.40s\"%s", fault, swans_suggest(COLUMN_NAMES, fault).text);
}

static bool read_node(const flow_set *self, text_reader *text, char *name, const char *column, uint32_t *number)
{
    if (swans_find_node(self->network, name, number))
        return true;
    /* Data frames write whole numbers as 7.0. */
    char *point = name + strspn(name, "0123456789");
    if (strcmp(point, ".0") == 0)
        *point = '\0';
    return swans_find_node(self->network, name, number) ||
           swans_text_refuse(text, "%s: there is no node \"%.40s\"", column, name);
}

/* Whether a cell such as 1,000 or 12.500 could be in thousands, with this mark between them. */
static bool may_be_thousands(const char *cell, char mark)
{
    size_t digits = strspn(cell, "0123456789");
    return digits && digits <= 3 && *cell != '0' && cell[digits] == mark &&
           strspn(cell + digits + 1, "0123456789") == 3 && !cell[digits + 4];
}

/* Leaves `number` as it is if the cell is empty. */
static bool read_figure(text_reader *text, const layout *columns, char *cell, const char *what, double most,
                        double *number)
{
    /* Semicolons go with decimal commas and commas with decimal points, but tabs with either. */
    if (columns->separator != ',' && may_be_thousands(cell, columns->separator == ';' ? '.' : ','))
        return swans_text_refuse(text, "the %s %s may be in thousands or have decimals: leave the mark out, or add a 0",
                                 what, cell);
    char *comma = strchr(cell, ',');
    if (comma && columns->separator != ',' && !strchr(cell, '.'))
        *comma = '.';
    return !*cell || swans_text_number(text, cell, what, 0, most, number);
}

static bool read_row(flow_set *self, text_reader *text, const layout *columns, char **cells, size_t count)
{
    if (count > columns->width)
        return swans_text_refuse(text, "the row has an open quote, or more cells than the header");
    char nothing[1] = "";
    char *of[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++)
        of[i] = columns->cell_of[i] >= 0 && (size_t)columns->cell_of[i] < count ? cells[columns->cell_of[i]] : nothing;
    flow_plan plan = swans_default_flow(self->network);
    double start = 0;
    double stop = swans_seconds(plan.stop);
    double size = plan.size;
    double packets = 0;
    if (may_be_thousands(of[SIZE], ',') || may_be_thousands(of[SIZE], '.') || may_be_thousands(of[PACKETS], ',') ||
        may_be_thousands(of[PACKETS], '.'))
        return swans_text_refuse(text, "size and packets must have no separator of thousands");
    if (!read_node(self, text, of[FROM], "from", &plan.from) || !read_node(self, text, of[TO], "to", &plan.to) ||
        !read_figure(text, columns, of[START], "start", SWANS_MAX_SECONDS, &start) ||
        !read_figure(text, columns, of[STOP], "stop", SWANS_MAX_SECONDS, &stop) ||
        !read_figure(text, columns, of[RATE], "rate", 1e9, &plan.rate) ||
        !read_figure(text, columns, of[SIZE], "size", SWANS_UDP_MAX_PAYLOAD, &size) ||
        !read_figure(text, columns, of[PACKETS], "number of packets", UINT32_MAX, &packets))
        return false;
    if (size != floor(size) || packets != floor(packets))
        return swans_text_refuse(text, "size and packets must be whole numbers");
    if (*of[STOP] && stop < start)
        return swans_text_refuse(text, "the flow stops before it starts");
    lower_case(of[TRANSPORT]);
    int transport = *of[TRANSPORT] ? swans_name_index("udp|tcp", of[TRANSPORT]) : TRANSPORT_UDP;
    if (transport < 0)
        return swans_text_refuse(text, "the transport must be udp or tcp, not \"%.40s\"", of[TRANSPORT]);
    plan = (flow_plan){plan.from, plan.to,        swans_ticks(start),  swans_ticks(stop),
                       plan.rate, (uint32_t)size, (uint32_t)transport, (uint32_t)packets};
    if (swans_flow_fault(&plan))
        return swans_text_refuse(text, "%s", swans_flow_fault(&plan));
    return swans_add_flow(self, &plan) || swans_text_out_of_memory(text);
}

bool swans_read_flow_table(flow_set *self, text_reader *text)
{
    layout columns;
    char *line = NULL;
    while ((line = swans_text_line(text)) && !read_header(text, line, &columns))
        ;
    if (!line) {
        text->line_number = 0;
        return swans_text_refuse(text, "found neither ns-2 traffic nor a header such as from,to,start,stop,rate,size");
    }
    while ((line = swans_text_line(text))) {
        char *cells[MOST_CELLS];
        size_t count = *line == '#' ? 0 : split_cells(line, columns.separator, cells);
        if (count)
            read_row(self, text, &columns, cells, count);
    }
    return text->status == SWANS_OK;
}
