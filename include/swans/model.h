/** @file
 * Describing a model, and what its layer on a node can do.
 *
 * A model is a constant table, registered with SWANS_REGISTER. Each node that uses it gets a *layer*: a
 * struct of the model's own that begins with a swans_layer and starts as zero. All layers of a node
 * share one group of the engine, so they call each other as plain functions, and can use <jist/jist.h>
 * for the time, random numbers and memory. A layer must touch no other node's state, and no global. */
#ifndef SWANS_MODEL_H
#define SWANS_MODEL_H

#include <swans/packet.h>

JIST_BEGIN_C_

typedef struct swans_layer {
    const struct swans_layer_info *info_; /* private */
} swans_layer;

typedef enum {
    SWANS_REAL,         /**< double */
    SWANS_INTEGER,      /**< uint32_t */
    SWANS_FLAG,         /**< bool */
    SWANS_TIME,         /**< jist_time, given in seconds */
    SWANS_CHOICE,       /**< uint32_t: an index into the names in `unit`, which has "|" between them */
    SWANS_RANGE,        /**< swans_range, given as {low, high} or as one number */
    SWANS_TEXT,         /**< const char *, NULL if not given */
    SWANS_PATH,         /**< the same, made relative to the working directory */
    SWANS_OUTPUT,       /**< a SWANS_PATH that is written, and so is no input of a study */
    SWANS_PAIRS,        /**< swans_pairs, given as { {x, y}, ... } with x ascending */
    SWANS_TEXTS,        /**< swans_texts, given as a list of strings */
    SWANS_BUILDINGS,    /**< swans_polygons, given as the path of SUMO's polygon file, or as lists of {x, y} */
    SWANS_NODES,        /**< swans_nodes, given as names, patterns or kinds; only for a model with a layer */
    SWANS_BUILDINGS_3D, /**< swans_buildings, given as SWANS_BUILDINGS is */
    SWANS_LINES, /**< swans_polygons that are not closed and have two or more corners, given as lists of {x, y} */
} swans_parameter_type;

/** What a SWANS_INTEGER holds if its default is "auto" and no number is given. A SWANS_TIME then holds -1, and a
 *  SWANS_REAL NaN. */
#define SWANS_AUTO UINT32_MAX

typedef struct {
    double low, high;
} swans_range;

typedef struct {
    const swans_point *items;
    size_t count;
} swans_pairs;

typedef struct {
    /** Followed by a NULL. */
    const char *const *items;
    size_t count;
} swans_texts;

typedef struct {
    /** In ascending order. */
    const swans_address *items;
    size_t count;
} swans_nodes;

typedef struct {
    const swans_point *corners;
    /** Where each polygon's corners start, and then their count. Each has three or more, and no walls that cross.
     *  Polygons may overlap, and a courtyard is a polygon inside another. There may be none. */
    const uint32_t *starts;
    size_t count;
} swans_polygons;

typedef struct {
    swans_polygons outlines;
    /** For each outline, in metres, from its `height` or `building:levels`. It is 0 if the map has neither. */
    const double *heights;
} swans_buildings;

typedef struct { /* NOLINT(clang-analyzer-optin.performance.Padding): released members keep their places */
    const char *name;
    swans_parameter_type type;
    size_t offset;
    /** The default as a scenario would write it, but with [] for a list. NULL leaves zero. */
    const char *fallback;
    /** The bounds of a number. */
    double min, max;
    const char *unit, *help;
    /* private: what the member is, to be checked against `type` */
    uint32_t size_;
    bool is_real_;
    /** Whether it can be set during a run; see SWANS_CHANGEABLE_PARAMETER. */
    bool can_change __attribute__((aligned(sizeof(void *))));
    JIST_ROOM_TO_GROW_(1);
} swans_parameter;

/** A row of a parameter table, for the member `name` of the model's configuration struct. */
#define SWANS_PARAMETER(config, name, type, fallback, min, max, unit, help) \
    SWANS_ROW_(config, name, #name, type, fallback, min, max, unit, help, false)

/** The same for a number, flag, choice or range that can be set during a run, on a radio or a model with a layer. The
 *  simulator then makes a new configuration: it takes the parameters as they were given, puts the new value in, and
 *  calls `configure` and `suit_radio`, either of which can refuse the change. So such a model must call swans_config()
 *  anew in each event and after each wait, and keep the result nowhere. */
#define SWANS_CHANGEABLE_PARAMETER(config, name, type, fallback, min, max, unit, help) \
    SWANS_ROW_(config, name, #name, type, fallback, min, max, unit, help, true)

/* private */
#define SWANS_ROW_(config, member, name, type, fallback, min, max, unit, help, can_change)                   \
    {                                                                                                        \
        name, type, offsetof(config, member), fallback, min, max, unit, help, sizeof(((config *)0)->member), \
            __builtin_classify_type(((config *)0)->member) == __builtin_classify_type(0.0), can_change       \
    }

/** A sum over all nodes, which the results show at `path`, such as "routing.requests". Those under
 *  "drops." are the reasons for swans_drop(). Counters of the same path add up. */
typedef struct {
    const char *path, *help;
    JIST_ROOM_TO_GROW_(2);
} swans_counter;

typedef enum {
    SWANS_MEAN,      /**< count, mean, min and max of the samples */
    SWANS_HISTOGRAM, /**< Those, and `bins` of equal width from `low` to `high`, with the counts `below` and `above`. */
    SWANS_SERIES,    /**< Those, and `series`: the count and mean in each of `bins` equal stretches of the run. */
    /** A list of {from_m, to_m, ratio, pairs}: the deliveries of swans_count_delivery() over the pairs that
     *  swans_count_pairs() has found at each distance. It goes as far as a frame can be decoded, in at most `bins`. A
     *  model can have one. A bin with more deliveries than pairs is cut to 1, with a warning. */
    SWANS_RATIO_BY_DISTANCE,
    /** The age of information about neighbours, as a mean over time, with its min and max; see <swans/stamp.h>. A model
     *  can have one. */
    SWANS_AGE,
} swans_statistic_kind;

/** Samples from all nodes, which the results show at `path`. They are summed exactly, so their order cannot matter. */
typedef struct { /* NOLINT(clang-analyzer-optin.performance.Padding): a mean needs only the first members */
    const char *path, *help;
    swans_statistic_kind kind;
    const char *unit;
    /** From 1 to 10,000, unless it is only a mean. */
    unsigned bins;
    double low, high;
    /** NULL, or a parameter of the model that turns the statistic on: a SWANS_FLAG. A ratio by distance needs the
     *  SWANS_REAL that gives the width of a bin, and an age the one that gives the distance of neighbours. */
    const char *switched_by;
    /** Whether it is also given for each kind of sender and receiver that a scenario's `by_kind` names. That is for a
     *  ratio by distance, an age, and a statistic that gets its samples from swans_sample_reception(). */
    bool by_kind;
    JIST_ROOM_TO_GROW_(2);
} swans_statistic;

typedef enum {
    SWANS_PATH_LOSS,
    SWANS_MOBILITY,
    SWANS_RADIO,
    SWANS_MAC,
    SWANS_NETWORK, /**< Built in only. */
    SWANS_ROUTING,
    SWANS_TRANSPORT,
    SWANS_APPLICATION,
    SWANS_CHANNEL,
    SWANS_CONGESTION,
} swans_kind;

struct swans_gate;
struct swans_radio_config;

/** What all models have. The kinds that need more begin their own table with this one. `kind` and `name` are
 *  required, `config_size` if there are parameters, and `layer_size` if a layer has state. */
typedef struct {
    swans_kind kind;
    const char *name, *help;
    /** Both lists end with an entry of zeros. */
    const swans_parameter *parameters;
    const swans_counter *counters;
    size_t config_size, layer_size;
    /** Once the parameters are read: may work out more of the configuration, and returns what is wrong
     *  with it, or NULL. */
    const char *(*configure)(void *config);

    /** At time 0, lower layers first. The applications of a vehicle start when it first is on the road. */
    void (*start)(swans_layer *self);
    /** When the network is destroyed, even if it never started: frees memory and packets, and no more. */
    void (*stop)(swans_layer *self);
    void (*timer)(swans_layer *self, unsigned kind, uint32_t value);
    /** Gets the packets of this IP protocol that are for this node or for all. */
    uint8_t protocol;
    void (*receive)(swans_layer *self, const swans_ip *packet, swans_hop from);
    /** Runs as a process of its own once all layers have started, and may block. See <swans/socket.h>. */
    void (*main)(swans_layer *self);
    /** Declares that `start` and `stop` too touch only their own node, and that the model makes no groups, keeps
     *  nothing by worker and does not end the run. If all of a network's models do, it scales better: it is cut into
     *  more regions than there are threads, and its nodes start and stop side by side. */
    bool self_contained;
    /** It ends with an entry of zeros. */
    const swans_statistic *statistics;
    /** After `configure`, for a MAC with its radio, and for any other layer with its node's first: may fill in what
     *  follows from that radio, and returns why the two cannot go together, or NULL. An application's configuration is
     *  shared by nodes with different radios. */
    const char *(*suit_radio)(void *config, const struct swans_radio_config *radio);
    /** Optional: a layer that has started has been given a new configuration, and may bring its state up to date. The
     *  old one lasts until this returns. A MAC also gets a new one when its radio changes in more than its power. Only
     *  a MAC that has this function, even an empty one, allows such changes. */
    void (*changed)(swans_layer *self, const void *old_config);
    /** NULL, or for an application that decides when its node's packets may go; see <swans/gate.h>. */
    const struct swans_gate *gate;
    /** Optional, for a MAC: the least time from the end of a signal to the start of any transmission that follows from
     *  it, such as the SIFS of 802.11. That includes a packet which upper layers send on receiving a frame. The longer
     *  this is, the less threads wait for each other. A MAC that is quicker may fail a run on several threads. */
    jist_time (*shortest_gap)(const void *config);
    JIST_ROOM_TO_GROW_(6);
} swans_model;

/** Makes a model known to scenarios. It begins a table of `table_size` bytes, which must last as long as the
 *  process. If that is faulty or its name is taken, swans_load_plugin() or else swans_create() says so. A built-in
 *  model that is newer than version 0.1 takes no name: it gives way to yours. */
SWANS_API void swans_register(const swans_model *model, size_t table_size);

/* private: the library's own models say that they are */
SWANS_API void swans_register_built_in_(const swans_model *model, size_t table_size);
#ifdef SWANS_BUILT_IN_
#define SWANS_REGISTRAR_ swans_register_built_in_
#else
#define SWANS_REGISTRAR_ swans_register
#endif

/** Registers a table that is, or begins with, a swans_model when the program or plug-in is loaded. */
#define SWANS_REGISTER(table)                                                \
    __attribute__((constructor)) static void swans_register_##table##_(void) \
    {                                                                        \
        SWANS_REGISTRAR_((const swans_model *)&(table), sizeof(table));      \
    }                                                                        \
    struct swans_wants_a_semicolon_

/** From `configure`: zeroed memory that lasts as long as the network, or NULL. After that the scenario fails for lack
 *  of memory, whatever `configure` returns. */
SWANS_API void *swans_config_alloc(size_t count, size_t size);

/** The configuration that the scenario gave this layer. Nodes share it. */
SWANS_API const void *swans_config(const swans_layer *self);
SWANS_API swans_address swans_own_address(const swans_layer *self);
/** The node's first layer of this model, or NULL. */
SWANS_API swans_layer *swans_find_layer(swans_layer *self, const swans_model *model);

/** Calls the model's `timer` after `delay`. `kind` is below 256. For routing and applications, the time that a vehicle
 *  spends off the road does not count. */
SWANS_API void swans_schedule(swans_layer *self, jist_time delay, unsigned kind, uint32_t value);
/** The same, but jist_cancel() can stop it, and it is never put off. */
SWANS_API jist_timer swans_arm(swans_layer *self, jist_time delay, unsigned kind, uint32_t value);

/** Tells standard error of something that is accepted, but not modelled as it was meant. A process gives each warning
 *  once, however many runs it makes. Any thread may call it. */
SWANS_API void swans_warn(const char *format, ...) JIST_PRINTF(1);

/** A duration in [low, high), or `low` if they are equal. */
SWANS_API jist_time swans_random_time(jist_time low, jist_time high);

/** Adds to a counter, by its index in the model's table. */
SWANS_API void swans_count(const swans_layer *self, unsigned counter, uint64_t amount);

/** Adds a sample to a statistic, by its index in the model's table. Its size must be under 1e38. */
SWANS_API void swans_sample(const swans_layer *self, unsigned statistic, double value);

/** What a message carries so that its receivers can tell where they were counted. Zeros stand for no pairs. */
typedef struct {
    uint64_t state_[6];
} swans_pair_tag;

/** For a SWANS_RATIO_BY_DISTANCE, as a message is made: counts a pair for each other node that has this model and is
 *  on, by its distance. It counts none during the warm-up, or if this node is not on. */
SWANS_API swans_pair_tag swans_count_pairs(const swans_layer *self, unsigned statistic);
/** Once for each message that the node receives: counts a delivery in the bin in which this node's pair with the
 *  message was counted, or nothing if there was none. */
SWANS_API void swans_count_delivery(const swans_layer *self, unsigned statistic, const swans_pair_tag *tag);
/** As swans_count_pairs(), for a model that finds each delivery's distance itself and gives it to swans_sample(). */
SWANS_API void swans_count_listeners(const swans_layer *self, unsigned statistic);

/** When counters and statistics begin to count. */
SWANS_API jist_time swans_warmup(const swans_layer *self);

/** Records that this layer gives up on a packet, for the reason that the counter names. It releases
 *  nothing. A datagram of a flow counts only when its last copy is gone and none has arrived. */
SWANS_API void swans_drop(const swans_layer *self, unsigned counter, const swans_packet *packet);

/** For a layer that cannot know a packet's fate: names the reason that counts if it is a datagram of a
 *  flow and vanishes with no other. */
SWANS_API void swans_may_drop(const swans_layer *self, unsigned counter, const swans_packet *packet);

JIST_END_C_

#endif
