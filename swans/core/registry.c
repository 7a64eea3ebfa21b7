#include "core/registry.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { MAX_MODELS = 1024 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static const swans_model *models[MAX_MODELS];
static size_t model_count;

static int compare(const swans_model *a, const swans_model *b)
{
    return a->kind != b->kind ? (int)a->kind - (int)b->kind : strcmp(a->name, b->name);
}

void swans_register(const swans_model *model)
{
    pthread_mutex_lock(&lock);
    size_t place = 0;
    while (place < model_count && compare(models[place], model) < 0)
        place++;
    if (model_count == MAX_MODELS || (place < model_count && compare(models[place], model) == 0)) {
        if (place == model_count || models[place] != model)
            (void)fprintf(stderr, "swans: %s model \"%s\" is not registered: %s\n", swans_kind_name(model->kind),
                          model->name, model_count == MAX_MODELS ? "there are too many" : "the name is taken");
    } else {
        memmove((void *)&models[place + 1], (void *)&models[place], (model_count++ - place) * sizeof(swans_model *));
        models[place] = model;
    }
    pthread_mutex_unlock(&lock);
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
