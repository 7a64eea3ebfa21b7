/* The list of models, from the tables that scenarios are read with. */
#include "core/c_locale.h"
#include "core/registry.h"
#include "field/field.h"
#include "scenario/flows.h"
#include "scenario/read.h"

static void print_parameters(FILE *to, const swans_parameter *parameters)
{
    for (const swans_parameter *each = parameters; each && each->name; each++) {
        char value[96];
        bool is_choice = each->type == SWANS_CHOICE;
        (void)snprintf(value, sizeof value, "%s %s", each->fallback ? each->fallback : "-",
                       is_choice || !each->unit ? "" : each->unit);
        for (char *bracket; (bracket = strpbrk(value, "[]"));)
            *bracket = *bracket == '[' ? '{' : '}';
        (void)fprintf(to, "    %-24s %-18s %s%s%s\n", each->name, value, is_choice ? each->unit : "",
                      is_choice ? ": " : "", each->help ? each->help : "");
    }
}

static void print_model(FILE *to, const swans_model *model)
{
    if (model->kind == SWANS_TRANSPORT)
        (void)fprintf(to, "\n%s: %s%s\n", model->name, model->help ? model->help : "",
                      model->parameters ? "" : "; every node has it, and it takes no key");
    else
        (void)fprintf(to, "\n%s = \"%s\": %s\n", swans_kind_name(model->kind), model->name,
                      model->help ? model->help : "");
    print_parameters(to, model->parameters);
    for (const swans_counter *each = model->counters; each && each->path; each++)
        (void)fprintf(to, "    counts %-36s %s\n", each->path, each->help ? each->help : "");
}

void swans_print_models(FILE *to)
{
    USE_C_LOCALE();
    (void)fputs("Each line gives a parameter, its default and unit, and its meaning.\n\nscenario\n", to);
    print_parameters(to, swans_run_parameters);
    (void)fputs("\nfield: also size = {x, y} in m, and pathloss\n", to);
    print_parameters(to, swans_field_parameters);
    const swans_model *model = NULL;
    for (size_t i = 0; (model = swans_model_at(i)); i++)
        print_model(to, model);
    (void)fputs("\nflows: each has from and to, or count\n", to);
    print_parameters(to, swans_flow_parameters);
}
