#include "results/wlan.h"

#include "phy/phy.h"
#include "results/paths.h"
#include "support/array.h"
#include "support/averages.h"

#include <stdlib.h>

bool swans_find_next_wlan_mac(const swans_network *network, wlan_search *search)
{
    for (; network->phy->has_wlan_radio && search->node < network->nodes.count; search->node++) {
        const node *host = network->nodes.hosts[search->node];
        while (host && search->next_interface < host->stack->interface_count) {
            const swans_layer *mac = layer_in(host, &host->stack->layers[search->next_interface++]);
            const swans_wlan_mac *table = mac_model_of(mac)->wlan;
            if (!table || !table->describe)
                continue;
            search->status = (swans_wlan_status){0};
            table->describe(mac, &search->status);
            return true;
        }
        search->next_interface = 0;
    }
    return false;
}

/* The access points that have one primary channel. */
typedef struct {
    double primary;
    uint64_t access_points, stations, bytes;
    double busy_seconds, metered_seconds;
} channel_sums;

typedef struct {
    const swans_network *network;
    /* Since the warm-up. */
    double seconds;
    uint64_t stations, associated, never_associated;
    json_t *by_access_point, *by_station, *handovers;
    channel_sums *channels;
    size_t channel_count, channel_capacity;
    bool is_complete;
} wlan_results;

static void append(wlan_results *self, json_t *list, json_t *entry)
{
    self->is_complete &= json_array_append_new(list, entry) == 0;
}

static json_t *name_at(const wlan_results *self, swans_address address)
{
    char buffer[16];
    return json_string(address ? swans_name_of(self->network, address - SWANS_FIRST_ADDRESS, buffer) : "");
}

static json_t *kilobits_a_second(const wlan_results *self, uint64_t bytes)
{
    return average_over(8e-3 * (double)bytes, self->seconds);
}

/* What access points and stations have in common. */
static json_t *describe_mac(const wlan_results *self, const wlan_search *found)
{
    const swans_wlan_status *status = &found->status;
    uint64_t acknowledged = status->mpdus_acknowledged;
    uint64_t failed = status->mpdus_sent > acknowledged ? status->mpdus_sent - acknowledged : 0;
    return json_pack("{so ss sf si sf so so so so}", "node", name_at(self, SWANS_FIRST_ADDRESS + found->node), "ssid",
                     status->ssid, "band", swans_wlan_band_of(status->primary), "channel",
                     (int)swans_wlan_channel_number(status->primary), "width", status->width, "sent_kbps",
                     kilobits_a_second(self, status->bytes_sent), "received_kbps",
                     kilobits_a_second(self, status->bytes_received), "mean_rate",
                     average_over(status->rate_sum, (double)status->mpdus_sent), "retry_ratio",
                     average_over((double)failed, (double)status->mpdus_sent));
}

static channel_sums *sums_of_channel(wlan_results *self, double primary)
{
    size_t index = 0;
    while (index < self->channel_count && self->channels[index].primary < primary)
        index++;
    if (index < self->channel_count && self->channels[index].primary == primary)
        return &self->channels[index];
    if (!swans_reserve((void *)&self->channels, self->channel_count, &self->channel_capacity, sizeof(channel_sums)))
        return NULL;
    channel_sums *added = &self->channels[index];
    memmove(added + 1, added, (self->channel_count++ - index) * sizeof *added);
    *added = (channel_sums){.primary = primary};
    return added;
}

static void add_access_point(wlan_results *self, const wlan_search *found)
{
    const swans_wlan_status *status = &found->status;
    double busy = swans_seconds(status->busy_time);
    double metered = swans_seconds(status->metered_time);
    json_t *entry = describe_mac(self, found);
    json_t *more = json_pack("{si si so}", "colour", (int)status->colour, "stations", (int)status->station_count,
                             "busy_ratio", average_over(busy, metered));
    self->is_complete &= json_object_update_new(entry, more) == 0;
    append(self, self->by_access_point, entry);
    channel_sums *channel = sums_of_channel(self, status->primary);
    if (!channel) {
        self->is_complete = false;
        return;
    }
    channel->access_points++;
    channel->stations += status->station_count;
    channel->bytes += status->bytes_sent + status->bytes_received;
    channel->busy_seconds += busy;
    channel->metered_seconds += metered;
}

static json_t *describe_handover(const wlan_results *self, uint32_t station, swans_handover handover)
{
    return json_pack("{so sf so so sf}", "station", name_at(self, SWANS_FIRST_ADDRESS + station), "time_s",
                     swans_seconds(handover.time), "from", name_at(self, handover.from), "to",
                     name_at(self, handover.to), "gap_s", swans_seconds(handover.gap));
}

static bool has_never_associated(const swans_wlan_status *status)
{
    return status->role == SWANS_WLAN_STATION && status->has_ever_searched && !status->has_ever_associated;
}

static void add_station(wlan_results *self, const wlan_search *found)
{
    const swans_wlan_status *status = &found->status;
    self->stations++;
    self->associated += status->access_point != 0;
    self->never_associated += has_never_associated(status);
    json_t *entry = describe_mac(self, found);
    json_t *more = json_pack("{so so sI}", "access_point", name_at(self, status->access_point), "signal",
                             result_over(status->signal, status->access_point != 0), "handovers",
                             (json_int_t)status->handover_count);
    self->is_complete &= json_object_update_new(entry, more) == 0;
    append(self, self->by_station, entry);
    for (size_t i = 0; i < status->handover_count; i++)
        append(self, self->handovers, describe_handover(self, found->node, status->handovers[i]));
}

static json_t *describe_channels(wlan_results *self)
{
    json_t *list = json_array();
    for (size_t i = 0; i < self->channel_count; i++) {
        const channel_sums *each = &self->channels[i];
        append(self, list,
               json_pack("{sf si sI sI so so}", "band", swans_wlan_band_of(each->primary), "channel",
                         (int)swans_wlan_channel_number(each->primary), "access_points",
                         (json_int_t)each->access_points, "stations", (json_int_t)each->stations, "busy_ratio",
                         average_over(each->busy_seconds, each->metered_seconds), "carried_kbps",
                         kilobits_a_second(self, each->bytes)));
    }
    return list;
}

static wlan_results begin_results(const swans_network *network, double seconds)
{
    return (wlan_results){.network = network,
                          .seconds = seconds,
                          .by_access_point = json_array(),
                          .by_station = json_array(),
                          .handovers = json_array(),
                          .is_complete = true};
}

static bool finish_results(wlan_results *self, json_t *tree)
{
    json_t *all = json_pack(
        "{sI sI sI sI so so so so}", "access_points", (json_int_t)json_array_size(self->by_access_point), "stations",
        (json_int_t)self->stations, "associated", (json_int_t)self->associated, "never_associated",
        (json_int_t)self->never_associated, "by_channel", describe_channels(self), "by_access_point",
        self->by_access_point, "by_station", self->by_station, "each_handover", self->handovers);
    free(self->channels);
    const char *path = "wlan.stations";
    return json_object_update_new(swans_make_parent(tree, &path), all) == 0 && self->is_complete;
}

bool swans_add_wlan(const swans_network *network, json_t *tree, jist_time now)
{
    if (!network->phy->has_wlan_radio)
        return true;
    wlan_results self = begin_results(network, fmax(swans_seconds(now - network->settings.warmup), 0));
    for (wlan_search found = {0}; swans_find_next_wlan_mac(network, &found);) {
        if (found.status.role == SWANS_ACCESS_POINT)
            add_access_point(&self, &found);
        else if (found.status.role == SWANS_WLAN_STATION)
            add_station(&self, &found);
    }
    return finish_results(&self, tree);
}

static bool repeat_first(json_t *tree, const char *path, size_t count)
{
    json_t *list = swans_lookup(tree, path);
    while (json_array_size(list) < count)
        if (json_array_append(list, json_array_get(list, 0)))
            return false;
    return true;
}

/* The roles are not known before the nodes start, so each list has room for all nodes. */
bool swans_add_wlan_shape(const swans_network *network, json_t *tree)
{
    if (!network->phy->has_wlan_radio)
        return true;
    wlan_results self = begin_results(network, 1);
    wlan_search any = {.status = {.ssid = "", .handovers = &(swans_handover){0}, .handover_count = 1}};
    add_access_point(&self, &any);
    add_station(&self, &any);
    size_t count = network->nodes.count;
    return finish_results(&self, tree) && repeat_first(tree, "wlan.by_channel", count) &&
           repeat_first(tree, "wlan.by_access_point", count) && repeat_first(tree, "wlan.by_station", count) &&
           repeat_first(tree, "wlan.each_handover", count);
}

void swans_warn_of_unassociated_stations(const swans_network *network)
{
    wlan_search first = {0};
    size_t count = 0;
    for (wlan_search found = {0}; swans_find_next_wlan_mac(network, &found);)
        if (has_never_associated(&found.status) && !count++)
            first = found;
    char buffer[16];
    if (count)
        swans_warn(
            "%zu station%s never associated, such as node %s: an access point with its mac.ssid \"%s\" must be in "
            "range, on its radio.channel or one of its mac.scan_channels",
            count, count == 1 ? "" : "s", swans_name_of(network, first.node, buffer), first.status.ssid);
}
