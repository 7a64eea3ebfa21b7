#include "exec/netlink.h"

#include "exec/interfaces.h"
#include "exec/routes.h"
#include "ip/ip.h"

#include <arpa/inet.h>
#include <linux/rtnetlink.h>

enum { LONGEST_MESSAGE = 256, LINK_IS_UP = 6 };

/* The answers to one request, and the one of them that is being written. */
typedef struct {
    const task *caller;
    const struct nlmsghdr *request;
    netlink_answer **end;
    char bytes[LONGEST_MESSAGE];
    size_t size;
} replies;

static void add_bytes(replies *self, const void *bytes, size_t size)
{
    memset(self->bytes + self->size, 0, NLMSG_ALIGN(size));
    memcpy(self->bytes + self->size, bytes, size);
    self->size += NLMSG_ALIGN(size);
}

static void add_attribute(replies *self, uint16_t type, const void *bytes, size_t size)
{
    add_bytes(self, &(struct rtattr){(uint16_t)RTA_LENGTH(size), type}, sizeof(struct rtattr));
    add_bytes(self, bytes, size);
}

static void add_number(replies *self, uint16_t type, uint32_t number)
{
    add_attribute(self, type, &number, sizeof number);
}

static void finish_message(replies *self, uint16_t type)
{
    struct nlmsghdr header = {(uint32_t)NLMSG_LENGTH(self->size), type, type == NLMSG_ERROR ? 0 : NLM_F_MULTI,
                              self->request->nlmsg_seq, (uint32_t)self->caller->owner->apparent_pid};
    netlink_answer *made = *self->end = jist_alloc(sizeof *made + header.nlmsg_len);
    *made = (netlink_answer){NULL, header.nlmsg_len};
    memcpy(made->bytes, &header, sizeof header);
    memcpy(made->bytes + sizeof header, self->bytes, self->size);
    self->end = &made->next;
    self->size = 0;
}

void swans_drop_netlink_answer(open_object *object)
{
    netlink_answer *oldest = object->answers;
    object->answers = oldest->next;
    jist_free(oldest, sizeof *oldest + oldest->size);
}

static void describe_link(replies *self, int index)
{
    interface_view view = swans_interface_view(self->caller->family, index);
    add_bytes(self,
              &(struct ifinfomsg){.ifi_type = (uint16_t)view.hardware, .ifi_index = index, .ifi_flags = view.flags},
              sizeof(struct ifinfomsg));
    add_attribute(self, IFLA_IFNAME, view.name, strlen(view.name) + 1);
    add_attribute(self, IFLA_ADDRESS, view.link_address, LINK_ADDRESS_SIZE);
    add_attribute(self, IFLA_OPERSTATE, &(uint8_t){LINK_IS_UP}, 1);
    add_number(self, IFLA_MTU, view.mtu);
    add_number(self, IFLA_TXQLEN, 0);
    finish_message(self, RTM_NEWLINK);
}

static void describe_address(replies *self, int index)
{
    interface_view view = swans_interface_view(self->caller->family, index);
    add_bytes(self,
              &(struct ifaddrmsg){AF_INET, NETWORK_PREFIX_BITS, IFA_F_PERMANENT,
                                  view.broadcast ? RT_SCOPE_UNIVERSE : RT_SCOPE_HOST, (uint32_t)index},
              sizeof(struct ifaddrmsg));
    add_number(self, IFA_ADDRESS, htonl(view.address));
    add_number(self, IFA_LOCAL, htonl(view.address));
    if (view.broadcast)
        add_number(self, IFA_BROADCAST, htonl(view.broadcast));
    add_attribute(self, IFA_LABEL, view.name, strlen(view.name) + 1);
    finish_message(self, RTM_NEWADDR);
}

static void describe_route(replies *self, const table_route *route)
{
    bool is_on_link = route->type == RTN_UNICAST && !route->gateway;
    add_bytes(self,
              &(struct rtmsg){AF_INET, route->prefix_bits, .rtm_table = RT_TABLE_MAIN, route->origin,
                              is_on_link ? RT_SCOPE_LINK : RT_SCOPE_UNIVERSE, route->type},
              sizeof(struct rtmsg));
    add_number(self, RTA_TABLE, RT_TABLE_MAIN);
    if (route->prefix_bits)
        add_number(self, RTA_DST, htonl(route->prefix));
    if (route->metric)
        add_number(self, RTA_PRIORITY, route->metric);
    if (route->gateway)
        add_number(self, RTA_GATEWAY, htonl(route->gateway));
    if (route->type == RTN_UNICAST)
        add_number(self, RTA_OIF, RADIO_INDEX);
    finish_message(self, RTM_NEWROUTE);
}

/* Any other list is empty. */
static void list(replies *self, const char *body)
{
    uint16_t type = self->request->nlmsg_type;
    bool wants_ipv4 = *body == AF_UNSPEC || *body == AF_INET;
    for (int index = LOOPBACK_INDEX; index <= RADIO_INDEX; index++)
        if (type == RTM_GETLINK || (type == RTM_GETADDR && wants_ipv4))
            (type == RTM_GETLINK ? describe_link : describe_address)(self, index);
    if (type == RTM_GETROUTE && wants_ipv4) {
        const route_table *table = swans_route_table(&self->caller->family->layer);
        describe_route(self, &(table_route){SWANS_FIRST_ADDRESS - 1, .prefix_bits = NETWORK_PREFIX_BITS, RTN_UNICAST,
                                            RTPROT_KERNEL});
        for (size_t i = 0; table && i < table->count; i++)
            describe_route(self, &table->routes[i]);
    }
    add_bytes(self, &(int){0}, sizeof(int));
    finish_message(self, NLMSG_DONE);
}

/* Returns false if it is of another table, or has several next hops. */
static bool read_route(const char *body, size_t size, table_route *route)
{
    struct rtmsg given;
    memcpy(&given, body, sizeof given);
    *route = (table_route){.prefix_bits = given.rtm_dst_len, given.rtm_type, given.rtm_protocol};
    uint32_t table = given.rtm_table;
    struct rtattr attribute;
    for (size_t at = sizeof given; at + sizeof attribute <= size; at += RTA_ALIGN(attribute.rta_len)) {
        uint32_t value = 0;
        memcpy(&attribute, body + at, sizeof attribute);
        if (attribute.rta_len < sizeof attribute || attribute.rta_len > size - at ||
            attribute.rta_type == RTA_MULTIPATH)
            return false;
        if (attribute.rta_len == RTA_LENGTH(sizeof value))
            memcpy(&value, body + at + sizeof attribute, sizeof value);
        route->prefix = attribute.rta_type == RTA_DST ? ntohl(value) : route->prefix;
        route->gateway = attribute.rta_type == RTA_GATEWAY ? ntohl(value) : route->gateway;
        route->metric = attribute.rta_type == RTA_PRIORITY ? value : route->metric;
        table = attribute.rta_type == RTA_TABLE ? value : table;
    }
    return given.rtm_family == AF_INET && given.rtm_dst_len <= 32 &&
           (table == RT_TABLE_MAIN || table == RT_TABLE_UNSPEC);
}

static long change(const replies *self, const char *body, size_t size)
{
    uint16_t type = self->request->nlmsg_type;
    route_table *table = swans_route_table(&self->caller->family->layer);
    table_route route;
    if ((type != RTM_NEWROUTE && type != RTM_DELROUTE) || size < sizeof(struct rtmsg))
        return swans_lacks("more of netlink than lists and changes of routes", -EOPNOTSUPP);
    if (!table)
        return swans_lacks("a change of routes without routing = \"kernel\"", -EPERM);
    if (!read_route(body, size, &route))
        return swans_lacks("a route outside IPv4's main table, or with several next hops", -EOPNOTSUPP);
    return type == RTM_NEWROUTE ? swans_add_route(table, route, self->request->nlmsg_flags & NLM_F_REPLACE)
                                : swans_remove_route(table, route);
}

void swans_take_netlink_requests(const task *caller, open_object *object, const char *bytes, size_t size)
{
    struct nlmsghdr request;
    replies out = {caller, &request, &object->answers};
    while (*out.end)
        out.end = &(*out.end)->next;
    caller->family->real_changes++;
    for (size_t at = 0; at + sizeof request <= size; at += NLMSG_ALIGN(request.nlmsg_len)) {
        memcpy(&request, bytes + at, sizeof request);
        if (request.nlmsg_len <= sizeof request || request.nlmsg_len > size - at)
            return;
        const char *body = bytes + at + sizeof request;
        if (request.nlmsg_type % 4 == RTM_GETLINK % 4 && request.nlmsg_flags & NLM_F_DUMP) {
            list(&out, body);
            continue;
        }
        long error = change(&out, body, request.nlmsg_len - sizeof request);
        if (error || request.nlmsg_flags & NLM_F_ACK) {
            add_bytes(&out, &(struct nlmsgerr){(int)error, request}, sizeof(struct nlmsgerr));
            finish_message(&out, NLMSG_ERROR);
        }
    }
}

long swans_write_netlink_address(const task *caller, uint64_t address, uint64_t length, pid_t id)
{
    return swans_write_address(caller, address, length, &(struct sockaddr_nl){AF_NETLINK, .nl_pid = (uint32_t)id},
                               sizeof(struct sockaddr_nl));
}
