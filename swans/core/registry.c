#include "core/registry.h"

#include "core/error.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { MAX_MODELS = 1024, MAX_REFUSALS = 64 };

typedef struct {
    /* NULL unless it came with a plug-in. */
    const void *plugin;
    char message[256];
} refusal;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static const swans_model *models[MAX_MODELS];
static refusal refusals[MAX_REFUSALS];
static size_t model_count, refusal_count;

static void take_lock(void)
{
    pthread_mutex_lock(&lock);
}

static void release_lock(void)
{
    pthread_mutex_unlock(&lock);
}

/* A sweep forks, and another thread of the host may be reading a scenario just then. */
__attribute__((constructor)) static void hold_lock_across_fork(void)
{
    pthread_atfork(take_lock, release_lock, release_lock);
}

static int compare(const swans_model *a, const swans_model *b)
{
    return a->kind != b->kind ? (int)a->kind - (int)b->kind : strcmp(a->name, b->name);
}

static void refuse(const swans_model *model, const char *cause)
{
    if (refusal_count < MAX_REFUSALS)
        (void)snprintf(refusals[refusal_count++].message, sizeof refusals->message,
                       "model \"%.50s\" cannot be registered: %s", model->name ? model->name : "", cause);
}

void swans_register_unchecked(const swans_model *model)
{
    pthread_mutex_lock(&lock);
    size_t place = 0;
    while (place < model_count && compare(models[place], model) < 0)
        place++;
    if (place < model_count && compare(models[place], model) == 0) {
        if (models[place] != model)
            refuse(model, "the name is taken");
    } else if (model_count == MAX_MODELS) {
        refuse(model, "there are too many");
    } else {
        memmove((void *)&models[place + 1], (void *)&models[place], (model_count++ - place) * sizeof(swans_model *));
        models[place] = model;
    }
    pthread_mutex_unlock(&lock);
}

void swans_register(const swans_model *model, size_t table_size)
{
    char fault[160];
    if (swans_check_model(model, table_size, fault, sizeof fault)) {
        swans_register_unchecked(model);
        return;
    }
    pthread_mutex_lock(&lock);
    refuse(model, fault);
    pthread_mutex_unlock(&lock);
}

size_t swans_refusal_count(void)
{
    pthread_mutex_lock(&lock);
    size_t count = refusal_count;
    pthread_mutex_unlock(&lock);
    return count;
}

swans_status swans_report_refusal(const void *plugin, size_t first_new, swans_error *error)
{
    swans_status status = SWANS_OK;
    pthread_mutex_lock(&lock);
    for (size_t i = refusal_count; i--;) {
        refusals[i].plugin = i >= first_new && !refusals[i].plugin ? plugin : refusals[i].plugin;
        if (refusals[i].plugin == plugin)
            status = swans_report(error, SWANS_BAD_INPUT, "%s", refusals[i].message);
    }
    pthread_mutex_unlock(&lock);
    return status;
}

const swans_model *swans_model_at(size_t index)
{
    pthread_mutex_lock(&lock);
    const swans_model *model = index < model_count ? models[index] : NULL;
    pthread_mutex_unlock(&lock);
    return model;
}

const swans_model *swans_find_model(swans_kind kind, const char *name)
{
    const swans_model *model = NULL;
    for (size_t i = 0; (model = swans_model_at(i)); i++)
        if (model->kind == kind && strcmp(model->name, name) == 0)
            break;
    return model;
}

const char *swans_kind_name(swans_kind kind)
{
    static const char *const names[] = {
        [SWANS_PATH_LOSS] = "field.pathloss",
        [SWANS_MOBILITY] = "mobility",
        [SWANS_RADIO] = "radio",
        [SWANS_MAC] = "mac",
        [SWANS_NETWORK] = "net",
        [SWANS_ROUTING] = "routing",
        [SWANS_TRANSPORT] = "transport",
        [SWANS_APPLICATION] = "apps",
    };
    return names[kind];
}

const char *swans_default_model(const char *key)
{
    static const char *const defaults[][2] = {{"pathloss", "free-space"}, {"mobility", "static"}, {"radio", "additive"},
                                              {"mac", "802.11"},          {"net", "ipv4"},        {"routing", "none"}};
    for (size_t i = 0; i < sizeof defaults / sizeof *defaults; i++)
        if (strcmp(key, defaults[i][0]) == 0)
            return defaults[i][1];
    return NULL;
}
