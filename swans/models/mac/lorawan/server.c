/* The network server's part for one device: it merges the gateways' reports, delivers the packet once, and answers. */
#include "lorawan.h"

#include <math.h>

/* ADR as Semtech recommends it: of the best of 20 uplinks, each 3 dB over the margin buys a step. */
enum { ADR_UPLINKS = 20, ADR_STEP_DB = 3 };

static bool is_nearer_success(unsigned fate, unsigned other)
{
    return other == SWANS_NOT_HEARD || fate < other;
}

void swans_server_take_report(lorawan *self, const backhaul_message *report)
{
    device_record *record = &self->device.record;
    if (report->fate == SWANS_DECODED) {
        swans_count(&self->layer, COUNT_DUPLICATES, record->best_gateway != 0);
        if (!record->best_gateway || report->dbm > record->best_dbm ||
            (report->dbm == record->best_dbm && report->gateway < record->best_gateway)) {
            record->best_gateway = report->gateway;
            record->best_dbm = report->dbm;
        }
    }
    record->fate = is_nearer_success(report->fate, record->fate) ? report->fate : record->fate;
}

/* It raises the rate first and then lowers the power. Lowering the rate is left to the device. */
static void adapt_rate(lorawan *self, const lorawan_frame *uplink, lorawan_frame *answer)
{
    device_record *record = &self->device.record;
    record->recent_dbm =
        record->recent_count++ && record->recent_dbm > record->best_dbm ? record->recent_dbm : record->best_dbm;
    if (record->recent_count < ADR_UPLINKS)
        return;
    record->recent_count = 0;
    int steps = (int)floor((headroom(config_of(self), record->recent_dbm, uplink->rate) - config_of(self)->margin) /
                           ADR_STEP_DB);
    int faster = steps < 0 ? 0 : steps < DATA_RATES - 1 - uplink->rate ? steps : DATA_RATES - 1 - uplink->rate;
    int power_step = uplink->power_step + steps - faster;
    answer->ordered_rate = (uint8_t)(uplink->rate + faster);
    answer->ordered_power_step = (uint8_t)(power_step < 0 ? 0 : power_step < POWER_STEPS ? power_step : POWER_STEPS);
    answer->has_adr_command = faster || answer->ordered_power_step != uplink->power_step;
    swans_count(&self->layer, COUNT_ADR_ORDERS, answer->has_adr_command);
}

bool swans_server_decide(lorawan *self, const lorawan_frame *uplink)
{
    device_record *record = &self->device.record;
    swans_address gateway = record->best_gateway;
    if (!gateway)
        return false;
    record->best_gateway = 0;
    swans_count(&self->layer, factor_counter(uplink->rate, true), 1);
    if (!record->has_packet)
        swans_mac_deliver(&self->layer, (const swans_ip *)uplink->packet.payload, gateway, uplink->device);
    record->has_packet = true;
    lorawan_frame answer = {.device = uplink->device,
                            .counter = uplink->counter,
                            .rate = uplink->rate,
                            .channel = uplink->channel,
                            .is_downlink = true,
                            .acknowledges = uplink->is_confirmed};
    if (uplink->uses_adr)
        adapt_rate(self, uplink, &answer);
    if (!answer.acknowledges && !answer.has_adr_command && !uplink->asks_for_downlink)
        return false;
    const swans_packet *downlink = swans_lorawan_frame(answer, NULL);
    swans_lorawan_wire(self, gateway, (const lorawan_frame *)downlink, SWANS_DECODED, 0);
    swans_release(downlink);
    return true;
}

void swans_server_close(lorawan *self, const swans_ip *packet)
{
    static const unsigned reasons[] = {[SWANS_NOT_HEARD] = DROP_OUT_OF_RANGE,
                                       [SWANS_COLLIDED] = DROP_COLLISION,
                                       [SWANS_NO_DEMODULATOR] = DROP_NO_DEMODULATOR,
                                       [SWANS_WAS_SENDING] = DROP_GATEWAY_SENDING};
    device_record *record = &self->device.record;
    if (!record->has_packet)
        swans_drop(&self->layer, reasons[record->fate], &packet->packet);
    record->has_packet = false;
    record->fate = SWANS_NOT_HEARD;
}
