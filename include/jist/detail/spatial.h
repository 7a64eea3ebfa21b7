/* Private: what the network simulator needs of a placed model beyond <jist/parallel.h>. */
#ifndef JIST_DETAIL_SPATIAL_H
#define JIST_DETAIL_SPATIAL_H

#include <jist/parallel.h>

/* From 0 to the count of threads. It may differ between two events of one worker. */
JIST_API unsigned jist_own_thread_(void);
JIST_API unsigned jist_worker_of_(jist_handle entity);

/* Stores the entity's worker, and then the others that may have a group less than one unit from it. Returns the count.
 */
JIST_API unsigned jist_workers_in_reach_(jist_handle entity, unsigned *workers);
/* The same, but only those that may have a group within `radius` units as the crow flies. */
JIST_API unsigned jist_workers_within_(jist_handle entity, double radius, unsigned *workers);

/* A batch that visits only groups less than one unit from its sender, and so do its sequels. The first sets off no
 * event earlier than a hop after its sending. */
struct jist_placed_batch_ {
    jist_batch batch;
    /* When groups have changed place or worker: passes on what should live of this copy, which is then discarded. */
    void (*rehome)(void *data);
    /* It visits no entity and has no sequel. It then takes no number from its sender's count of calls, and so changes
     * no later entity's id or random stream. It may run before or after its sender's last call of the same time. */
    bool only_observes;
};

/* As their public namesakes. The first has the lookahead as its delay. */
JIST_API void jist_batch_send_placed_(const struct jist_placed_batch_ *batch, const void *data, size_t size,
                                      const unsigned *workers, unsigned count);
JIST_API void *jist_batch_follow_placed_(const struct jist_placed_batch_ *batch, size_t size, jist_time delay);
/* From `rehome`: puts the batch on a worker again, and returns `size` bytes to fill. It may visit any group there. */
JIST_API void *jist_batch_forward_(unsigned worker, size_t size);

/* From the worker of a placed sequel that is due at `time`, or code that runs alone: the sequel will visit only groups
 * within `radius` units of its sender, and none if that is negative. Other workers then wait less for it. The radius
 * may grow again only from an event that could itself set off, by then, all that the added visits can. */
JIST_API void jist_confine_sequel_(void *data, jist_time time, double radius);

/* From a batch: as jist_visit(), for an entity that is known to live on this worker. It reads nothing of the entity. */
JIST_API void jist_enter_(jist_handle entity);

/* The calls that the running group makes between these two take no number from its count, and so change no id or
 * random stream of an entity that it creates later. Each runs after the group's other calls for its time. Two for the
 * same time run in either order. The second function takes what the first has returned. */
JIST_API uint64_t jist_begin_uncounted_calls_(void);
JIST_API void jist_end_uncounted_calls_(uint64_t count);

/* From jist_on_each_worker_(): visits the data of this worker's pending batches of one kind, in no fixed order. `visit`
 * may change the data, but must send nothing. */
JIST_API void jist_for_each_pending_(const struct jist_placed_batch_ *batch, void (*visit)(void *context, void *data),
                                     void *context);

/* The rest are for code that runs alone. */

/* Gives the groups their workers now, rather than before the next event. Returns false if none can have moved. */
JIST_API bool jist_regroup_(void);
/* Whether that would leave all groups on one worker, wherever they are placed. */
JIST_API bool jist_stays_on_one_worker_(void);
/* Whenever the engine wants to regroup, it runs `function` alone instead, which must call jist_regroup_().
 * Only a model that has called this may send placed batches. */
JIST_API void jist_regroup_with_(jist_function *function, void *context);
/* From now on places only choose the workers, and the lookahead is all that a call must cover. */
JIST_API void jist_ignore_distances_(void);
/* Only with one worker: from now on a call to another group need lie no more than a tick after its event. */
JIST_API void jist_waive_lookahead_(void);
/* From now on influence may cross a unit of distance in this time, which is less than before. The horizon stays. */
JIST_API void jist_shorten_hop_(jist_time hop);
/* From now on, nothing that follows from a placed sequel reaches another group sooner than this and the lookahead. */
JIST_API void jist_set_reaction_time_(jist_time time);
/* Without the main entity's. */
JIST_API size_t jist_count_groups_(void);

/* Makes `count` groups with an entity each, whose state of at most 8 bytes is zero. Ids are as if they were made one by
 * one. Returns the first, from which any worker can work out the others. */
JIST_API jist_handle jist_create_many_(const jist_class *type, size_t count);
JIST_API jist_handle jist_nth_(jist_handle first, size_t index);

/* Destroys all entities of these groups, as the end of the simulation would, and drops their events and blocked
 * processes. The groups can then be used again. It looks at every entity and pending event of the simulation. */
JIST_API void jist_vacate_groups_(const jist_group *groups, size_t count);

/* As jist_in_parallel(), with one call as each worker, which may visit that worker's entities. Output comes in the
 * order of their ids. */
JIST_API void jist_on_each_worker_(jist_function *function, void *context);
/* Declares that no two entities' destructors touch the same memory. */
JIST_API void jist_destroy_in_parallel_(void);

#endif
