"""Pushes two cilia sideways, as load.body_force would, and prints their tips: mpirun -n 2 python3 push.py"""

import metachron

simulation = metachron.Simulation("pair.toml")
simulation.add_force(lambda time, position, velocity: [0.1, 0.2, 0])
simulation.advance_to(0.1)

if simulation.rank == 0:
    for x, y, z in simulation.position[:, -1]:
        print(f"{x:.9f} {y:.9f} {z:.9f}")
