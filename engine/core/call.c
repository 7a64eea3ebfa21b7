/* Packing arguments into boxes, and freeing them. */
#include "core/call.h"

static size_t aligned(size_t size)
{
    return rounded_up(size, POOL_GRAIN);
}

/* Strings and bytes both start with their pointer. */
static jist_bytes contents_of(const jist_value_info *argument, const char *arguments)
{
    jist_bytes contents = {0};
    if (argument->type == JIST_TYPE_BYTES) {
        memcpy(&contents, arguments + argument->offset, sizeof contents);
        JIST_REQUIRE(contents.data || !contents.size, "argument %s has %zu bytes but no data", argument->name,
                     contents.size);
    } else if (argument->type == JIST_TYPE_STRING) {
        memcpy((void *)&contents.data, arguments + argument->offset, sizeof contents.data);
        contents.size = contents.data ? strlen(contents.data) + 1 : 0;
    }
    return contents;
}

static jist_timeless timeless_of(const jist_value_info *argument, const char *arguments)
{
    jist_timeless object = {0};
    if (argument->type == JIST_TYPE_TIMELESS)
        memcpy(&object, arguments + argument->offset, sizeof object);
    return object;
}

static char *new_box(worker *self, const method_entry *entry, const void *arguments, size_t size)
{
    char *box = pool_alloc(&self->memory, size);
    *(size_t *)(void *)box = size;
    if (entry->method->arguments_size)
        memcpy(box + entry->header_size, arguments, entry->method->arguments_size);
    return box;
}

__attribute__((noinline)) static char *box_with_references(worker *self, const method_entry *entry,
                                                           const char *arguments)
{
    size_t used = aligned(entry->header_size + entry->method->arguments_size);
    size_t size = used;
    for (const jist_value_info *argument = entry->method->arguments; argument->name; argument++)
        size += aligned(contents_of(argument, arguments).size);
    char *box = new_box(self, entry, arguments, size);
    for (const jist_value_info *argument = entry->method->arguments; argument->name; argument++) {
        jist_retain(timeless_of(argument, arguments));
        jist_bytes contents = contents_of(argument, arguments);
        if (!contents.data)
            continue;
        char *copy = memcpy(box + used, contents.data, contents.size);
        memcpy(box + entry->header_size + argument->offset, (void *)&copy, sizeof copy);
        used += aligned(contents.size);
    }
    return box;
}

uint64_t jist_box_call(worker *self, uint32_t id, const void *arguments)
{
    const method_entry *entry = &jist_methods[id];
    if (entry->has_references)
        return call_with_pointer(id, box_with_references(self, entry, arguments));
    return call_with_pointer(id, new_box(self, entry, arguments, entry->header_size + entry->method->arguments_size));
}

void jist_release_arguments(const method_entry *entry, const char *box)
{
    for (const jist_value_info *argument = entry->method->arguments; argument->name; argument++)
        jist_release(timeless_of(argument, box + entry->header_size));
}

call_disposer *jist_disposers[FIRST_METHOD];

/* Frees what the word points to, and returns the call that was held in there, if any. */
static uint64_t unwrap(worker *self, uint64_t call)
{
    void *box = call_pointer(call);
    if (call_id(call) == CALL_FUNCTION) {
        pool_free(&self->memory, box, sizeof(function_box));
    } else if (call_id(call) == CALL_BATCH) {
        batch_box *batch = box;
        if (batch->batch->discard)
            batch->batch->discard(batch->data);
        pool_free(&self->memory, batch, sizeof *batch + batch->size);
    } else if (call_id(call) < FIRST_METHOD) {
        call_disposer *dispose = jist_disposers[call_id(call)];
        if (dispose)
            return dispose(self, call);
    } else if (jist_methods[call_id(call)].method->blocking) {
        jist_release_arguments(&jist_methods[call_id(call)], box);
        return jist_disposers[CALL_RETURN](self, call);
    } else if (jist_methods[call_id(call)].boxed) {
        release_box(self, &jist_methods[call_id(call)], box);
    }
    return 0;
}

void jist_discard_call(worker *self, uint64_t call)
{
    while (call)
        call = unwrap(self, call);
}
