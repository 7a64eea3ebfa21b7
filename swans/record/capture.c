/* Captures, with times in nanoseconds. Frames of 802.11 get a radiotap header. */
#include "record/recorder.h"

#include <math.h>
#include <pcap/pcap.h>

enum { LONGEST_CAPTURE = 262144, RADIOTAP_SIZE = 15 };

typedef struct {
    jist_time time;
    uint8_t bytes[];
} captured;

/* -1 if the MACs differ. */
static int link_type_of(const swans_network *network)
{
    int common = 0;
    for (const counter_block *each = network->books.blocks; each < network->books.blocks + network->books.block_count;
         each++) {
        if (each->model->kind != SWANS_MAC)
            continue;
        int own = ((const swans_mac_model *)each->model)->link_type;
        own = own ? own : DLT_USER0;
        common = !common || common == own ? own : -1;
    }
    return common;
}

swans_status swans_capture_open(swans_network *network, swans_error *error)
{
    recorder *self = network->recorder;
    int link_type = link_type_of(network);
    if (link_type < 0)
        return swans_report(error, SWANS_BAD_INPUT,
                            "cannot capture to %s: the nodes' MACs have different kinds of frame",
                            network->options.pcap);
    self->has_radiotap = link_type == DLT_IEEE802_11;
    swans_status status = swans_output_open(&self->capture, network->options.pcap, &network->files, error);
    if (status != SWANS_OK)
        return status;
    self->format = pcap_open_dead_with_tstamp_precision(self->has_radiotap ? DLT_IEEE802_11_RADIO : link_type,
                                                        LONGEST_CAPTURE, PCAP_TSTAMP_PRECISION_NANO);
    self->dumper = self->format ? pcap_dump_fopen(self->format, self->capture.stream) : NULL;
    return self->dumper ? SWANS_OK
                        : swans_report(error, SWANS_FAILED, "cannot start the capture %s", network->options.pcap);
}

void swans_capture_close(recorder *self)
{
    /* A dumper is its stream, and closing that frees it. */
    swans_output_close(&self->capture);
    if (self->format)
        pcap_close(self->format);
}

static void dump(void *context, const void *data, size_t size)
{
    const captured *frame = data;
    bpf_u_int32 length = (bpf_u_int32)(size - sizeof *frame);
    struct pcap_pkthdr header = {{frame->time / SWANS_SECOND, frame->time % SWANS_SECOND},
                                 length < LONGEST_CAPTURE ? length : LONGEST_CAPTURE,
                                 length};
    pcap_dump(context, &header, frame->bytes);
}

/* The nearest whole number that a field of radiotap can hold. */
static int clipped(double value, int least, int most, const char *what)
{
    if (round(value) < least || round(value) > most)
        swans_warn("the capture shows a wrong %s for some frames: radiotap's field is too narrow", what);
    return (int)fmax(fmin(round(value), most), least);
}

static unsigned channel_flags(const swans_radio_config *radio)
{
    enum { CCK = 0x20, OFDM = 0x40, BAND_2_GHZ = 0x80, BAND_5_GHZ = 0x100, HALF_RATE = 0x4000 };
    if (!radio->standard || !radio->standard->is_ofdm)
        return CCK | BAND_2_GHZ;
    return OFDM | (radio->frequency < 3e9 ? BAND_2_GHZ : BAND_5_GHZ) |
           (radio->standard->bandwidth < 20e6 ? HALF_RATE : 0);
}

/* Flags, rate, channel, and the power that was sent or received. */
static void write_radiotap(uint8_t *bytes, const frame_record *seen, bool sent)
{
    enum {
        FLAGS = 1 << 1,
        RATE = 1 << 2,
        CHANNEL = 1 << 3,
        SIGNAL = 1 << 5,
        SENT_POWER = 1 << 10,
        HAS_FCS = 0x10,
    };
    unsigned present = FLAGS | RATE | CHANNEL | (sent ? SENT_POWER : SIGNAL);
    unsigned megahertz = (unsigned)clipped(seen->radio->frequency / 1e6, 1, UINT16_MAX, "frequency");
    const uint8_t header[RADIOTAP_SIZE] = {
        0,
        0,
        RADIOTAP_SIZE,
        0,
        (uint8_t)present,
        (uint8_t)(present >> 8),
        0,
        0,
        HAS_FCS,
        (uint8_t)clipped(seen->rate / 500e3, 1, UINT8_MAX, "rate"),
        (uint8_t)megahertz,
        (uint8_t)(megahertz >> 8),
        (uint8_t)channel_flags(seen->radio),
        (uint8_t)(channel_flags(seen->radio) >> 8),
        (uint8_t)clipped(seen->dbm, INT8_MIN, INT8_MAX, "power"),
    };
    memcpy(bytes, header, sizeof header);
}

void swans_capture_frame(recorder *self, const frame_record *seen, bool sent)
{
    size_t prefix = self->has_radiotap ? RADIOTAP_SIZE : 0;
    size_t size = sizeof(captured) + prefix + seen->frame->size;
    captured *frame = jist_alloc(size);
    frame->time = jist_now() + (sent ? SWANS_TURNAROUND : 0);
    if (prefix)
        write_radiotap(frame->bytes, seen, sent);
    swans_packet_write(seen->frame, frame->bytes + prefix);
    jist_emit(dump, self->dumper, frame, size);
    jist_free(frame, size);
}
