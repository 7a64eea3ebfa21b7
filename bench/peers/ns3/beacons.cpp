// beacons NODES SECONDS: beacons.lua in ns-3. It has no IP stack and no tracing, and its channel drops
// a signal that is too weak to sense before any event is scheduled for it.
#include "common.h"

#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/propagation-module.h>
#include <ns3/single-model-spectrum-channel.h>
#include <ns3/spectrum-wifi-helper.h>
#include <ns3/wifi-mac-helper.h>

#include <cmath>

namespace
{

constexpr double power_dbm = 24.5, threshold_dbm = -64.37, sensitivity_dbm = -78.07;
// The payload, and what UDP and IP would add.
constexpr uint32_t packet_size = 32 + 8 + 20;
uint64_t sent, received;

void beacon(Ptr<NetDevice> device, Ptr<UniformRandomVariable> gap, bool is_due)
{
    if (is_due) {
        sent++;
        device->Send(Create<Packet>(packet_size), device->GetBroadcast(), 0x0800);
    }
    Simulator::Schedule(Seconds(gap->GetValue(2, 5)), beacon, device, gap, true);
}

bool count(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address &)
{
    received++;
    return true;
}

void add_mobility(const NodeContainer &nodes)
{
    double side = 250 * std::sqrt(nodes.GetN() * M_PI / 10);
    StringValue coordinate("ns3::UniformRandomVariable[Max=" + std::to_string(side) + "]");
    auto places = CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X", coordinate, "Y", coordinate);
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel", "PositionAllocator", PointerValue(places), "Speed",
                              StringValue("ns3::UniformRandomVariable[Min=2|Max=10]"), "Pause",
                              StringValue("ns3::ConstantRandomVariable[Constant=0]"));
    mobility.Install(nodes);
}

NetDeviceContainer add_radios(const NodeContainer &nodes)
{
    auto channel =
        CreateObjectWithAttributes<SingleModelSpectrumChannel>("MaxLossDb", DoubleValue(power_dbm - sensitivity_dbm));
    channel->AddPropagationLossModel(CreateObjectWithAttributes<TwoRayGroundPropagationLossModel>(
        "Frequency", DoubleValue(914e6), "HeightAboveZ", DoubleValue(1.5)));
    SpectrumWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.Set("TxPowerStart", DoubleValue(power_dbm));
    phy.Set("TxPowerEnd", DoubleValue(power_dbm));
    phy.Set("CcaEdThreshold", DoubleValue(sensitivity_dbm));
    // Its filter takes this much off a DSSS signal.
    phy.Set("RxGain", DoubleValue(2.653));
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi", DoubleValue(threshold_dbm));
    WifiHelper wifi;
    // The frames are those of 802.11b. Under that standard, 3.37 finds this kind of channel busy for minutes.
    wifi.SetStandard(WIFI_STANDARD_80211g);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "NonUnicastMode", StringValue("DsssRate1Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return wifi.Install(phy, mac, nodes);
}

} // namespace

int main(int argument_count, char **arguments)
{
    if (argument_count != 3)
        return 2;
    NodeContainer nodes;
    nodes.Create(std::stoul(arguments[1]));
    add_mobility(nodes);
    NetDeviceContainer devices = add_radios(nodes);
    auto gap = CreateObject<UniformRandomVariable>();
    for (uint32_t i = 0; i < devices.GetN(); i++) {
        devices.Get(i)->SetReceiveCallback(MakeCallback(count));
        beacon(devices.Get(i), gap, false);
    }
    run_until(std::stod(arguments[2]));
    finish(sent, received);
}
