"""Python steers a drone, which relays between a base and a team that walks out of the base's range."""

import swans

SCENARIO = {
    "duration": 600,
    "placement": [{"name": "base", "x": 0, "y": 0}, {"name": "team", "x": 100, "y": 0}, {"name": "drone", "x": 0, "y": 0, "z": 50}],
    "radio": {"range": 400},
    "routing": "aodv",
}
STEP = 5


def delivery(steers: bool, threads: int = 0) -> float:
    with swans.Network(SCENARIO, threads=threads) as network:
        network.move("team", (600, 400), speed=1.5)
        network.start_flows({"from": "team", "to": "base", "rate": 5})
        for time in range(STEP, 601, STEP):
            base, team, _ = network.coordinates()
            if steers:
                network.move("drone", (base + team)[:2] / 2, speed=12)
            network.advance(time)
        return network.result("flows.delivery_ratio")


if __name__ == "__main__":
    print(f"with the drone hovering, {delivery(False):.0%} is delivered, and with it steered, {delivery(True):.0%}")
