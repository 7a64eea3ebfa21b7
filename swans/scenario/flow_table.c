/* Flows from a CSV file, as people and spreadsheets save it: commas, semicolons or tabs, columns in any
 * order and case, quotes, empty rows, and a title above the header. */
#include "scenario/flows.h"
#include "text/cells.h"
#include "text/names.h"

#include <ctype.h>
#include <math.h>

#define SEPARATORS ",;\t"
#define COLUMN_NAMES "from|to|start|stop|rate|size|transport|packets|priority"
enum { FROM, TO, START, STOP, RATE, SIZE, TRANSPORT, PACKETS, PRIORITY, COLUMNS };

typedef struct {
    char separator;
    size_t width;
    /* Which cell holds each column, or -1. */
    int cell_of[COLUMNS];
    /* What keeps it from being a header, or "". */
    char fault[256];
    /* The columns that mean nothing to us. */
    char remarks[128];
} layout;

static void lower_case(char *text)
{
    for (; *text; text++)
        *text = (char)tolower((unsigned char)*text);
}

static bool names_ends(const char *line, char separator, layout *found)
{
    split_line header;
    if (!swans_split_copy(line + (*line == '#'), separator, &header))
        return false;
    *found = (layout){separator, header.cells.count};
    memset(found->cell_of, -1, sizeof found->cell_of);
    for (size_t i = 0; i < found->width; i++) {
        char *name = header.cells.items[i];
        lower_case(name);
        int column = swans_name_index(COLUMN_NAMES, name);
        if (column >= 0 && found->cell_of[column] < 0)
            found->cell_of[column] = (int)i;
        else if (column >= 0)
            (void)snprintf(found->fault, sizeof found->fault, "there are two columns \"%s\"", name);
        else if (swans_is_near_miss(COLUMN_NAMES, name))
            (void)snprintf(found->fault, sizeof found->fault, "unknown column \"%.40s\"%.150s", name,
                           swans_suggest(COLUMN_NAMES, name).text);
        else if (*name)
            (void)snprintf(found->remarks + strlen(found->remarks), sizeof found->remarks - strlen(found->remarks),
                           "%s\"%.40s\"", *found->remarks ? ", " : "", name);
    }
    return found->cell_of[FROM] >= 0 && found->cell_of[TO] >= 0;
}

/* Whether a line has the columns from and to. `found` changes only then. */
static bool may_be_header(const char *line, layout *found)
{
    layout tried;
    for (const char *separator = strcasestr(line, "from") ? SEPARATORS : ""; *separator; separator++) {
        if (names_ends(line, *separator, &tried)) {
            *found = tried;
            return true;
        }
    }
    return false;
}

/* Whether a line above the header is data rather than a title: two cells name nodes. */
static bool looks_like_flow(const flow_set *self, const char *line)
{
    split_line row;
    size_t nodes = 0;
    for (const char *separator = SEPARATORS; *separator && nodes < 2; separator++) {
        bool whole = swans_split_copy(line, *separator, &row);
        nodes = 0;
        for (size_t i = 0; whole && i < row.cells.count; i++)
            nodes += swans_find_node(self->network, row.cells.items[i], &(uint32_t){0});
    }
    return nodes >= 2;
}

static bool find_header(const flow_set *self, text_reader *text, layout *columns)
{
    size_t flawed_line = 0;
    size_t first_flow = 0;
    for (const char *line; !(flawed_line && first_flow) && (line = swans_text_line(text));) {
        if (!may_be_header(line, columns)) {
            first_flow = !first_flow && *line != '#' && looks_like_flow(self, line) ? text->line_number : first_flow;
        } else if (*columns->fault) {
            flawed_line = text->line_number;
        } else {
            text->line_number = first_flow ? first_flow : text->line_number;
            return !first_flow || swans_text_refuse(text, "this looks like a flow, but stands above the header");
        }
    }
    text->line_number = flawed_line;
    return swans_text_refuse(
        text, "%s",
        flawed_line ? columns->fault : "found neither ns-2 traffic nor a header such as from,to,start,stop,rate,size");
}

/* A spreadsheet's errors, such as #N/A and #REF!, are no comments. */
static bool is_comment(const flow_set *self, const char *line, char separator)
{
    split_line row;
    return *line == '#' && (strchr(" \t", line[1]) || !swans_split_copy(line + 1, separator, &row) ||
                            row.cells.count < 2 || swans_find_node(self->network, row.cells.items[0], &(uint32_t){0}) ||
                            swans_parse_number(row.cells.items[0], &(double){0}));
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

/* Leaves `number` as it is if the cell is empty. */
static bool read_figure(text_reader *text, const layout *columns, char *cell, const char *what, double most,
                        double *number)
{
    if (columns->separator == ';' && swans_may_be_thousands(cell, '.'))
        return swans_text_refuse(text, "the %s %s may be in thousands or have decimals: leave the mark out, or add a 0",
                                 what, cell);
    return !*cell || swans_text_number(text, cell, what, 0, most, number);
}

static bool read_row(flow_set *self, text_reader *text, const layout *columns, char *line)
{
    cell_list row;
    if (!swans_split_cells(line, columns->separator, &row) || row.count > columns->width)
        return swans_text_refuse(text, "the row has an open quote, or more cells than the header");
    if (!row.count)
        return true;
    if (text->lacks_line_end && row.written < columns->width)
        return swans_text_refuse(text,
                                 "the last row has fewer cells than the header, and no line end: is the file cut off?");
    if (*columns->remarks)
        swans_text_warn(text, "these columns are ignored: %s", columns->remarks);
    char nothing[1] = "";
    char *of[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++)
        of[i] = columns->cell_of[i] >= 0 && (size_t)columns->cell_of[i] < row.count ? row.items[columns->cell_of[i]]
                                                                                    : nothing;
    flow_plan plan = swans_default_flow(self->network);
    double start = 0;
    double stop = swans_seconds(plan.stop);
    double size = plan.size;
    double packets = 0;
    if (swans_may_be_thousands(of[SIZE], ',') || swans_may_be_thousands(of[SIZE], '.') ||
        swans_may_be_thousands(of[PACKETS], ',') || swans_may_be_thousands(of[PACKETS], '.'))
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
    if (*of[PACKETS] && packets == 0)
        return swans_text_refuse(text, "packets must be at least 1, or empty for no limit");
    if (*of[STOP] && stop < start)
        return swans_text_refuse(text, "the flow stops before it starts");
    lower_case(of[TRANSPORT]);
    int transport = *of[TRANSPORT] ? swans_name_index("udp|tcp", of[TRANSPORT]) : TRANSPORT_UDP;
    if (transport < 0)
        return swans_text_refuse(text, "the transport must be udp or tcp, not \"%.40s\"", of[TRANSPORT]);
    plan = (flow_plan){plan.from, plan.to,        swans_ticks(start),  swans_ticks(stop),
                       plan.rate, (uint32_t)size, (uint32_t)transport, (uint32_t)packets};
    lower_case(of[PRIORITY]);
    int priority = *of[PRIORITY] ? swans_name_index(SWANS_PRIORITY_NAMES, of[PRIORITY]) : SWANS_PRIORITY_NORMAL;
    if (priority < 0)
        return swans_text_refuse(text, "unknown priority \"%.40s\"%s", of[PRIORITY],
                                 swans_suggest(SWANS_PRIORITY_NAMES, of[PRIORITY]).text);
    plan.priority = (uint32_t)priority;
    if (swans_flow_fault(&plan))
        return swans_text_refuse(text, "%s", swans_flow_fault(&plan));
    if (transport == TRANSPORT_TCP && plan.rate > 0)
        swans_text_warn(text, TCP_HAS_NO_RATE);
    return swans_add_flow(self, &plan) || swans_text_out_of_memory(text);
}

bool swans_read_flow_table(flow_set *self, text_reader *text)
{
    layout columns = {0};
    if (!find_header(self, text, &columns))
        return false;
    /* Semicolons go with decimal commas. With commas and tabs, the numbers must show it. */
    text->has_decimal_comma = columns.separator == ';';
    for (char *line; (line = swans_text_line(text));) {
        /* Tables that were joined each bring their header. */
        layout next;
        if (may_be_header(line, &next) && !*next.fault && (*line != '#' || !*next.remarks))
            text->has_decimal_comma |= (columns = next).separator == ';';
        else if (!is_comment(self, line, columns.separator))
            read_row(self, text, &columns, line);
    }
    return text->status == SWANS_OK;
}
