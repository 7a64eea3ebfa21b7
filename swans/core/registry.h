/* The models that the process knows. */
#ifndef SWANS_CORE_REGISTRY_H
#define SWANS_CORE_REGISTRY_H

#include <swans/model.h>

/* By kind and then by name, whatever the order in which they were loaded. NULL past the last. */
const swans_model *swans_model_at(size_t index);
const swans_model *swans_find_model(swans_kind kind, const char *name);

/* The scenario key that chooses models of this kind. */
const char *swans_kind_name(swans_kind kind);

#endif
