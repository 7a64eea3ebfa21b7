// Gives edca.csv: saturated 802.11a stations at one point, each with one class of traffic for one receiver.
// Usage: edca RATE_MBPS TXOP SEED CLASS...    TXOP is 0 or 1, and a class is a TID, or TIDs joined by "+" for one
// station. Build: g++ -std=c++17 -O2 edca.cpp -lns3-{wifi,propagation,mobility,network,core}
#include <ns3/core-module.h>
#include <ns3/mobility-helper.h>
#include <ns3/qos-txop.h>
#include <ns3/socket.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-net-device.h>
#include <ns3/yans-wifi-helper.h>

#include <cstdio>
#include <map>

using namespace ns3;

constexpr uint32_t payload = 1000, udp_and_ip = 28;
constexpr double warm_up = 1, seconds = 10;
// A frame's protocol number tells its TID.
constexpr uint16_t first_protocol = 0x9000;
static std::map<int, uint64_t> frames_by_tid;

static void keep_full(Ptr<WifiNetDevice> station, Address receiver, uint8_t tid)
{
    for (uint32_t waiting = station->GetMac()->GetQosTxop(tid)->GetWifiMacQueue()->GetNPackets(); waiting < 40;
         waiting++) {
        Ptr<Packet> packet = Create<Packet>(payload + udp_and_ip);
        SocketPriorityTag tag;
        tag.SetPriority(tid);
        packet->AddPacketTag(tag);
        station->Send(packet, receiver, first_protocol + tid);
    }
    Simulator::Schedule(MilliSeconds(2), keep_full, station, receiver, tid);
}

static bool count_frame(Ptr<NetDevice>, Ptr<const Packet>, uint16_t protocol, const Address &)
{
    frames_by_tid[protocol - first_protocol] += Now().GetSeconds() >= warm_up;
    return true;
}

int main(int count, char **arguments)
{
    RngSeedManager::SetRun(std::stoi(arguments[3]));
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Seconds(1000)));
    NodeContainer nodes(count - 3);
    MobilityHelper().Install(nodes);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    phy.SetErrorRateModel("ns3::NistErrorRateModel");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode",
                                 StringValue(std::string("OfdmRate") + arguments[1] + "Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(true));
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    devices.Get(0)->SetReceiveCallback(MakeCallback(count_frame));
    for (int i = 4; i < count; i++) {
        Ptr<WifiNetDevice> station = DynamicCast<WifiNetDevice>(devices.Get(i - 3));
        for (const char *tid = arguments[i]; *tid; tid += tid[1] ? 2 : 1) {
            if (*arguments[2] == '0')
                station->GetMac()->GetQosTxop(*tid - '0')->SetTxopLimit(Seconds(0));
            Simulator::Schedule(MicroSeconds(1000 + 97 * i), keep_full, station, devices.Get(0)->GetAddress(),
                                *tid - '0');
        }
    }
    Simulator::Stop(Seconds(warm_up + seconds));
    Simulator::Run();
    for (int tid : {6, 5, 0, 1})
        std::printf("%.4f ", frames_by_tid[tid] * payload * 8 / seconds / 1e6);
    std::fflush(stdout);
    std::_Exit(0);
}
