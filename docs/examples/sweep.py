"""Which wave pumps best? Runs a row of cilia at several phase lags, and draws the mean flow in sweep.png."""

import matplotlib.pyplot as plt
import metachron
import numpy as np

PERIOD = 1 / 15         # s
VISCOSITY = 1e-3        # Pa·s
AREA = 8 * 2.0 * 2.0    # µm², of the periodic cell of lag.toml


def mean_flow(lag: float) -> float:
    """Σ z F / (μ · area), over the second beat."""
    simulation = metachron.Simulation("lag.toml", {"beat.phase_lag": [lag, 0]})
    moments = []
    for time in np.linspace(PERIOD, 2 * PERIOD, 40, endpoint=False):
        simulation.advance_to(time)
        rods = simulation.rods
        heights = (rods.position[:, 1:, 2] + rods.position[:, :-1, 2]) / 2
        moments.append(np.sum(heights * rods.force[..., 0]))
    return float(np.mean(moments)) / (VISCOSITY * AREA)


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
