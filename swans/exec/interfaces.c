#include "exec/interfaces.h"

#include "ip/fragments.h"
#include "ip/ip.h"

#include <net/if.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <sys/ioctl.h>

enum { LOOPBACK_MTU = 65536, CARRIER_IS_UP = 1 << 16 };

interface_view swans_interface_view(const program *self, int index)
{
    const node *host = node_of(&self->layer);
    unsigned up = IFF_UP | IFF_RUNNING | CARRIER_IS_UP;
    if (index == LOOPBACK_INDEX)
        return (interface_view){"lo", up | IFF_LOOPBACK, ARPHRD_LOOPBACK, LOOPBACK_MTU, SWANS_LOOPBACK};
    interface_view radio = {RADIO_NAME,    up | IFF_BROADCAST | IFF_MULTICAST,
                            ARPHRD_ETHER,  swans_mtu(host),
                            host->address, NETWORK_BROADCAST};
    swans_put_link_address(radio.link_address, host->address);
    return radio;
}

static void put_address(struct ifreq *request, swans_address address)
{
    memcpy(&request->ifr_addr, &(struct sockaddr_in){AF_INET, 0, {htonl(address)}}, sizeof(struct sockaddr_in));
}

static bool fill_in(struct ifreq *request, unsigned command, const interface_view *view, int index)
{
    if (command == SIOCGIFADDR || command == SIOCGIFDSTADDR || command == SIOCGIFBRDADDR || command == SIOCGIFNETMASK) {
        put_address(request, command == SIOCGIFNETMASK   ? UINT32_MAX << (32 - NETWORK_PREFIX_BITS)
                             : command == SIOCGIFBRDADDR ? view->broadcast
                                                         : view->address);
    } else if (command == SIOCGIFHWADDR) {
        request->ifr_hwaddr = (struct sockaddr){(sa_family_t)view->hardware};
        memcpy(request->ifr_hwaddr.sa_data, view->link_address, LINK_ADDRESS_SIZE);
    } else if (command == SIOCGIFFLAGS) {
        request->ifr_flags = (short)(view->flags & ~(unsigned)CARRIER_IS_UP);
    } else if (command == SIOCGIFINDEX || command == SIOCGIFMTU || command == SIOCGIFMETRIC ||
               command == SIOCGIFTXQLEN) {
        request->ifr_ifindex = command == SIOCGIFINDEX ? index : command == SIOCGIFMTU ? (int)view->mtu : 0;
    } else if (command != SIOCGIFNAME) {
        return false;
    }
    (void)snprintf(request->ifr_name, sizeof request->ifr_name, "%s", view->name);
    return true;
}

static long list_interfaces(const task *caller, uint64_t address)
{
    struct ifconf list;
    struct ifreq entries[RADIO_INDEX];
    memset(entries, 0, sizeof entries);
    if (!swans_copy_in(caller, &list, address, sizeof list))
        return -EFAULT;
    for (int index = LOOPBACK_INDEX; index <= RADIO_INDEX; index++) {
        interface_view view = swans_interface_view(caller->family, index);
        fill_in(&entries[index - 1], SIOCGIFADDR, &view, index);
    }
    size_t size = !list.ifc_buf || (size_t)list.ifc_len > sizeof entries
                      ? sizeof entries
                      : (size_t)list.ifc_len / sizeof *entries * sizeof *entries;
    list.ifc_len = (int)size;
    return (!list.ifc_buf || swans_copy_out(caller, (uintptr_t)list.ifc_buf, entries, size)) &&
                   swans_copy_out(caller, address, &list, sizeof list)
               ? 0
               : -EFAULT;
}

long swans_describe_interface(const task *caller, unsigned command, uint64_t address)
{
    if (command == SIOCGIFCONF)
        return list_interfaces(caller, address);
    struct ifreq request;
    interface_view any = swans_interface_view(caller->family, LOOPBACK_INDEX);
    if (!fill_in(&request, command, &any, LOOPBACK_INDEX)) {
        char feature[64];
        (void)snprintf(feature, sizeof feature, "the ioctl %#x of the network", command);
        return swans_lacks(feature, -EOPNOTSUPP);
    }
    if (!swans_copy_in(caller, &request, address, sizeof request))
        return -EFAULT;
    for (int index = LOOPBACK_INDEX; index <= RADIO_INDEX; index++) {
        interface_view view = swans_interface_view(caller->family, index);
        if (command == SIOCGIFNAME ? request.ifr_ifindex == index : strncmp(request.ifr_name, view.name, IFNAMSIZ) == 0)
            return fill_in(&request, command, &view, index) && swans_copy_out(caller, address, &request, sizeof request)
                       ? 0
                       : -EFAULT;
    }
    return -ENODEV;
}
