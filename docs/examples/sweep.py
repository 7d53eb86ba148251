"""Which wave pumps best? Runs a row of cilia at several phase lags, and draws the mean flow in sweep.png."""

import matplotlib.pyplot as plt
import metachron


def mean_flow(lag: float) -> float:
    simulation = metachron.Simulation("lag.toml", {"beat.phase_lag": [lag, 0]})
    simulation.advance_to(0.4)   # s: six beats
    return simulation.means()["mean_flow_x"]


lags = [-0.375, -0.25, -0.125, 0, 0.125, 0.25, 0.375]
flows = [mean_flow(lag) for lag in lags]
for lag, flow in zip(lags, flows):
    print(f"lag {lag:6.3f}: {flow:4.0f} µm/s")

plt.figure(figsize=(6, 3.2), layout="constrained")
plt.plot(lags, flows, "o-")
plt.axhline(0, color="grey", linewidth=0.5)
plt.xlabel("phase lag, cycles per rod")
plt.ylabel("mean flow, µm/s")
plt.savefig("sweep.png", dpi=150)
