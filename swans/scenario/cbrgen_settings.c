/* The variables of ns-2's agents and applications, with its units. */
#include "scenario/cbrgen.h"
#include "text/names.h"
#include "text/tcl.h"
#include "text/times.h"

#include <ctype.h>

typedef enum { PLAIN, BANDWIDTH, DURATION, TRUTH } value_type;

/* As ns-2 reads it: a prefix in either case, and then B for bytes. Whatever else follows does not count. */
static double bandwidth_unit(text_reader *text, const char *unit)
{
    static const char prefixes[] = "kmg";
    static const double factors[] = {1e3, 1e6, 1e9};
    const char *prefix = strchr(prefixes, tolower((unsigned char)*unit));
    if (prefix)
        return factors[prefix - prefixes] * (unit[1] == 'B' ? 8 : 1);
    if (*unit == 'B')
        swans_text_warn(text, "as in ns-2, a B without k, M or G before it stands for bits");
    return tolower((unsigned char)*unit) == 'b';
}

static bool read_value(text_reader *text, const char *name, const char *word, value_type type, double *value)
{
    if (word && *word == '$')
        return swans_text_refuse(text, "%.40s is a variable, and no Tcl is run here: write its value", word);
    if (type == TRUTH && (word_is(word, "true") || word_is(word, "false"))) {
        *value = word_is(word, "true");
        return true;
    }
    char digits[64];
    size_t length = word ? strspn(word, "0123456789.,+-eE") : 0;
    double unit = !length || !word[length] || length >= sizeof digits ? 0
                  : type == BANDWIDTH                                 ? bandwidth_unit(text, word + length)
                  : type == DURATION                                  ? swans_time_unit(word + length)
                                                                      : 0;
    (void)snprintf(digits, sizeof digits, "%.*s", (int)length, word ? word : "");
    bool fine = swans_text_number(text, unit > 0 ? digits : word, name, 0, 1e11, value);
    *value = unit <= 0 ? *value : unit >= 1 ? *value * unit : *value / (1 / unit);
    return fine;
}

bool swans_read_ns2_setting(text_reader *text, object *target, const char *name, const char *value)
{
    const struct {
        const char *name;
        double *value, least, most;
        value_type type;
    } settings[] = {
        {"packetSize_", &target->size, 1, SWANS_UDP_MAX_PAYLOAD},
        {"packet_size_", &target->size, 1, SWANS_UDP_MAX_PAYLOAD},
        {"interval_", &target->interval, 1e-9, SWANS_MAX_SECONDS, DURATION},
        {"rate_", &target->bit_rate, 1e-3, 1e11, BANDWIDTH},
        {"random_", &target->random, 0, 1, TRUTH},
        {"maxpkts_", &target->packets, 1, UINT32_MAX},
        {"window_", &target->window, 1, 10000},
        {"burst_time_", &target->burst, 1e-6, SWANS_MAX_SECONDS, DURATION},
        {"idle_time_", &target->idle, 1e-6, SWANS_MAX_SECONDS, DURATION},
    };
    /* In ns-2 these are two ways to set one thing. */
    if (word_is(name, "rate_"))
        target->interval = NONE;
    if (word_is(name, "interval_"))
        target->size_at_interval = target->size;
    name_list known = {""};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        double *number = settings[i].value;
        if (word_is(name, settings[i].name))
            return read_value(text, name, value, settings[i].type, number) &&
                   ((*number >= settings[i].least && *number <= settings[i].most) ||
                    swans_text_refuse(text, "the %s must lie between %g and %g, not %.40s", name, settings[i].least,
                                      settings[i].most, value));
        swans_add_names(&known, settings[i].name);
    }
    /* Labels for ns-2's own traces change nothing. */
    return word_is(name, "fid_") || word_is(name, "class_") || word_is(name, "type_") ||
           swans_text_refuse(text, "the setting \"%.40s\" is not supported%s", name ? name : "",
                             swans_suggest(known.text, name ? name : "").text);
}
