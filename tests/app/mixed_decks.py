"""Seeded decks that mix the features, with the parameters of real and artificial cilia."""

import math

import numpy as np

DRIVES = ("fulford_blake", "wave", "motor", "magnet", "formula", "load")


def mixed_deck(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.3g}")

    def chance(share):
        return bool(random.random() < share)

    drive = DRIVES[seed % len(DRIVES)]
    length, frequency, sperm_number = between(5, 12), between(10, 40), between(0.4, 3.5)
    stiffness = 2 * math.pi * frequency * 2.7e-3 * (length / sperm_number) ** 4
    planar = chance(0.4)
    deck = {"rod": {"length": length, "bending_stiffness": stiffness,
                    "segments": int(random.integers(10, 17)), "model": "planar" if planar else "spatial"},
            "fluid": {"model": "stokes" if chance(0.55) else "local"},
            "carpet": {"count": [int(random.integers(1, 5)), int(random.integers(1, 3))],
                       "spacing": length * between(0.07, 0.6), "periodic": chance(0.5)},
            "beat": {"type": drive, "frequency": frequency, "phase_lag": [random.uniform(-0.25, 0.25), 0]},
            "time": {"end": random.uniform(2.2, 3.5) / frequency}}
    phase = f"2 * pi * {frequency} * t"
    if drive == "wave":
        deck["beat"]["amplitude"] = [0 if planar else between(0.5, 2) / length, between(1, 3) / length]
        deck["rod"]["rest_curvature"] = [0, between(0.2, 1) / length, 0]
    elif drive == "formula":
        size = between(2, 5) / length
        deck["beat"]["curvature"] = [
            0 if planar else f"{0.6 * size} * exp(-4 * s / {length}) * cos(phi)",
            f"{size} * exp(-3 * s / {length}) * (0.3 + sin(phi - 2 * s / {length}))", 0]
    elif drive == "motor":
        deck["rod"].update(model="planar", length=10, bending_stiffness=840, start="beating",
                           rest_curvature=[0, between(0.04, 0.12), 0])
        deck["carpet"]["spacing"] = between(6, 12)
        deck["beat"] = {"type": "motor", "activity": between(1200, 1800), "sliding_stiffness": 10,
                        "duty_ratio": 0.096, "speed_ratio": 0.96, "motor_time": 0.004,
                        "phase_lag": deck["beat"]["phase_lag"]}
        if chance(0.5):
            deck["rod"]["bending_stiffness"] = between(10, 30)
            deck["beat"] = {"type": "motor", "activity": between(1000, 2500), "sliding_stiffness": 25,
                            "motor_time": 0.01, "phase_lag": deck["beat"]["phase_lag"]}
        deck["time"]["end"], length, planar = 0.08, 10, True
    elif drive == "magnet":
        tilt = between(0.5, 1.2)
        field = ([f"sin({phase})", 0, f"cos({phase})"] if planar
                 else [f"{tilt} * sin({phase})", f"0.5 + {tilt} * cos({phase})", 1])
        deck["magnet"] = {"field": field, "moment": [0, 0, between(1.5, 4) * stiffness / length**2]}
    elif drive == "load":
        force = between(3, 10) * stiffness / length**3
        deck["load"] = {"body_force": [f"{force} * (0.4 + sin({phase} - 3 * s / {length}))",
                                       0 if planar else f"{force / 2} * cos({phase})", 0]}
    if drive in ("magnet", "load"):
        deck["beat"], deck["output"] = {}, {"period": 1 / frequency}
    elif drive != "motor" and chance(0.25):
        deck["beat"]["frequency_spread" if deck["fluid"]["model"] == "local" else "direction_spread"] = 0.2

    if chance(0.25):
        deck["rod"]["length_spread"] = 0.15
    if chance(0.25):
        deck["rod"]["taper"] = between(0.6, 0.9)
    if chance(0.2):
        deck["fluid"].update(top=str(random.choice(["wall", "surface"])), depth=length * between(1.4, 3))
        if chance(0.5):
            deck["fluid"].update(mucus_height=1.3 * length, mucus_viscosity=0.1)
    elif chance(0.25):
        deck["fluid"]["shear_rate"] = [random.uniform(-0.3, 0.3) * frequency, 0]
    if chance(0.45):
        deck["contact"] = {"rods": True, "wall": True}
    if planar:
        deck["beat"].pop("direction_spread", None)
    return deck


def mean_size(output, beats):
    """Of the flow rate, from the frames of the run's last part."""
    series = output.series()
    return np.hypot(series["flow_rate_x"], series["flow_rate_y"])[-round(len(series["time"]) / beats):].mean()


def errors_of_means(output, finer):
    """Those of the flow rate and the power. A flow under a tenth of its mean size is judged by that."""
    ours, true = output.summary(), finer.summary()
    flow, true_flow = (np.array([each[f"mean_flow_rate_{axis}"] for axis in "xy"]) for each in (ours, true))
    scale = max(np.linalg.norm(true_flow), 0.1 * mean_size(finer, 2))
    return np.linalg.norm(flow - true_flow) / scale, abs(ours["mean_power"] / true["mean_power"] - 1)
