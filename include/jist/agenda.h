/** @file
 * Agendas, actions, triggers and populations, after the Tortuga framework.
 *
 * A class with an AGENDA() item lives as one function, `C_on_agenda`, which `C_start(ref)` begins at
 * local time. The entity is destroyed when it returns. It waits with jist_wait(), or with the functions
 * here. An ACTION is an event that also ends the entity's jist_wait_for(), once its body has run. An
 * action that finds the entity not waiting is not remembered.
 *
 * Triggers and filters see the state of one group, and must neither change it nor block. Their context
 * must not point to a local. They are tested after each event of the group, so one that depends on the
 * clock alone needs a backstop. */
#ifndef JIST_AGENDA_H
#define JIST_AGENDA_H

#include <jist/reflect.h>

JIST_BEGIN_C_

/** A live set of entities of one group whose agendas have begun and not ended. It is an entity too. */
typedef struct {
    jist_handle handle;
} jist_population;

typedef struct {
    bool (*test)(void *context);
    void *context;
    /** A polled trigger is tested after every event. A watched one is tested only after a JIST_WRITE
     *  to something that its last test took with JIST_READ, or a change to a population that it asked. */
    bool watched;
    /* private */
    unsigned char kind_;
    jist_population population_;
    uint64_t operand_;
} jist_trigger;

JIST_API void jist_note_read(const void *address);
JIST_API void jist_note_write(const void *address);

#define JIST_READ(variable) (jist_note_read(&(variable)), (variable))
#define JIST_WRITE(variable, value) (jist_note_write(&(variable)), (void)((variable) = (value)))

typedef enum { JIST_WOKE_BY_TIME, JIST_WOKE_BY_ACTION, JIST_WOKE_BY_TRIGGER } jist_wake_cause;

typedef struct {
    jist_wake_cause cause;
    /** The constant `C_m_action` of the action method, or the index of the first true trigger. */
    int which;
} jist_wake_reason;

/** Waits for an action of the running entity, for one of `count` triggers, or for `backstop` to run out
 *  (JIST_END: never). Returns at once if a trigger is true already. Waiters whose triggers come true
 *  resume one at a time in the order in which they began to wait, and each finds its trigger still true. */
JIST_API jist_wake_reason jist_wait_for(const jist_trigger *triggers, size_t count, jist_time backstop);

static inline jist_wake_reason jist_wait_for_action(jist_time backstop)
{
    return jist_wait_for(NULL, 0, backstop);
}

/** All of a class, or all whose class has the methods of an interface. */
JIST_API jist_population jist_population_of(const jist_class *type);

typedef struct {
    bool (*test)(void *context, jist_handle member);
    void *context;
    /** A watched filter is tested again only as a watched trigger is. A polled one is tested for every
     *  entity whenever the population is asked. */
    bool watched;
} jist_filter;

/** Derived populations stay live. Destroy them before their sources. */
JIST_API jist_population jist_population_including(jist_population source, jist_filter filter);
JIST_API jist_population jist_population_excluding(jist_population source, jist_filter filter);
JIST_API jist_population jist_population_union(jist_population a, jist_population b);

JIST_API size_t jist_population_size(jist_population population);
JIST_API bool jist_population_contains(jist_population population, jist_handle entity);
/** Stores up to `capacity` members, in the order in which their agendas began. Returns how many there are. */
JIST_API size_t jist_population_members(jist_population population, jist_handle *members, size_t capacity);

/** Watched triggers on a population. */
JIST_API jist_trigger jist_size_at_least(jist_population population, size_t size);
JIST_API jist_trigger jist_size_at_most(jist_population population, size_t size);
JIST_API jist_trigger jist_includes(jist_population population, jist_handle entity);
JIST_API jist_trigger jist_excludes(jist_population population, jist_handle entity);

JIST_END_C_

#endif
