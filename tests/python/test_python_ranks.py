"""Scripts that use the module under mpirun, beside mpi4py, and with Ctrl-C."""

import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import metachron
import numpy as np
import pytest
from harness import SMALL_CARPET

PRELUDE = f"import metachron, numpy as np\nDECK = {SMALL_CARPET!r}\n"


def python_command(script, ranks):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, sys.executable, "-B", "-u", "-c", PRELUDE + textwrap.dedent(script)]


def run_script(script, ranks, fails=False, **options):
    result = subprocess.run(python_command(script, ranks), capture_output=True, text=True, timeout=120,
                            stdin=subprocess.DEVNULL, **options)
    assert (result.returncode != 0) == fails, result.stdout + result.stderr
    return result


def test_each_rank_sees_the_whole_carpet_or_its_own_rods(tmp_path):
    run_script("""
        whole = metachron.Simulation(DECK, {"time.step": 1e-3})
        whole.add_force(lambda time, position, velocity: 0.1 * (position.mean(axis=0) - position))
        whole.advance_to(0.01)
        if whole.rank == 2:
            np.save("whole.npy", whole.position)
        own = metachron.Simulation(DECK, {"time.step": 1e-3}, local=True)
        own.add_force(lambda time, position, velocity: own.numbers[:, None, None] * [0.1, 0, 0])
        own.advance_to(0.01)
        np.savez(f"own{own.rank}.npz", position=own.position, numbers=own.numbers)
    """, 3, cwd=tmp_path)
    whole, own = (metachron.Simulation(SMALL_CARPET, {"time.step": 1e-3}) for _ in range(2))
    whole.add_force(lambda time, position, velocity: 0.1 * (position.mean(axis=0) - position))
    own.add_force(lambda time, position, velocity: np.arange(15)[:, None, None] * [0.1, 0, 0])
    whole.advance_to(0.01)
    own.advance_to(0.01)
    assert np.abs(np.load(tmp_path / "whole.npy") - whole.position).max() < 1e-12
    parts = [np.load(path) for path in tmp_path.glob("own*.npz")]
    assert sorted(number for part in parts for number in part["numbers"]) == list(range(15))
    assert len(parts) == 3
    for part in parts:
        assert np.abs(part["position"] - own.position[part["numbers"]]).max() < 1e-12


def test_a_rank_may_have_no_rods():
    run_script("""
        simulation = metachron.Simulation(DECK, {"carpet.count": [1, 1]}, local=True)
        simulation.add_force(lambda time, position, velocity: -velocity)
        simulation.advance_to(0.001)
        assert simulation.position.shape == (len(simulation.numbers), 17, 3)
    """, 2)


def test_an_exception_in_one_ranks_force_reaches_all_and_they_go_on():
    result = run_script("""
        simulation = metachron.Simulation(DECK)
        divisor = 1 - simulation.rank
        simulation.add_force(lambda time, *_: [1 / divisor if time > 0.005 else 1, 0, 0])
        try:
            simulation.advance_to(0.01)
        except Exception as error:
            print(f"{simulation.rank} {error!r} {simulation.position.shape}\\n", end="")
        divisor = 1
        simulation.advance_to(0.01)
    """, 2)
    first, second = sorted(result.stdout.splitlines())
    assert first.startswith("0 BadInput('an added force stopped the simulation on rank 1 at t = ")
    assert "ZeroDivisionError: division by zero" in first
    assert second == "1 ZeroDivisionError('division by zero') (15, 17, 3)"


@pytest.mark.parametrize("imports, leaving", [
    ("", "1 / 0"), ("", "raise SystemExit"), ("from mpi4py import MPI", "1 / 0")])
def test_a_rank_that_leaves_the_script_hangs_no_other(imports, leaving):
    result = run_script(f"""
        {imports}
        simulation = metachron.Simulation(DECK)
        if simulation.rank == 1:
            {leaving}
        simulation.advance_to(0.01)
    """, 2, fails=True)
    assert ("ZeroDivisionError" if leaving == "1 / 0" else "rank 1 has left") in result.stderr


@pytest.mark.parametrize("before", ["", "first = metachron.Simulation(DECK)"])
def test_it_works_beside_mpi4py_whichever_starts_mpi(before):
    result = run_script(f"""
        {before}
        from mpi4py import MPI
        world = MPI.COMM_WORLD
        mine = metachron.Simulation(DECK, {{"carpet.count": [1 + world.rank, 1]}}, communicator=MPI.COMM_SELF)
        mine.advance_to(0.001 * (1 + world.rank))
        shared = metachron.Simulation(DECK, communicator=world, local=True)
        shared.add_force(lambda time, position, velocity: [world.allreduce(len(position)) / 15, 0, 0])
        shared.advance_to(0.001)
        counts = world.gather((mine.ranks, len(mine.position), shared.ranks))
        if world.rank == 0:
            print(counts)
    """, 2)
    assert (result.stdout, result.stderr) == ("[(1, 1, 2), (1, 2, 2)]\n", "")


def test_a_simulation_that_outlives_mpi_says_so():
    result = run_script("""
        from mpi4py import MPI
        simulation = metachron.Simulation("pair.toml")
        MPI.Finalize()
        for use in (lambda: simulation.advance_to(1), lambda: metachron.Simulation(DECK)):
            try:
                use()
            except metachron.BadInput as error:
                print(error)
    """, 1)
    assert result.stdout.count("has ended") == 2 and result.stderr == ""


@pytest.mark.parametrize("force", ["", "simulation.add_force(lambda t, x, velocity: -0.01 * velocity)"])
def test_ctrl_c_stops_it_with_all_rods_at_one_time(force):
    script = f"""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        simulation = metachron.Simulation(DECK)
        {force}
        try:
            threading.Timer(0.3, print, ["stepping"]).start()
            simulation.advance_to(1e6)
        except KeyboardInterrupt:
            assert 0 < simulation.time < 1e6 and np.isfinite(simulation.position).all()
            simulation.advance_to(simulation.time + 0.01)
            print("went on")
    """
    with subprocess.Popen(python_command(script, 1), stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "stepping\n"
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=60)[0], process.returncode) == ("went on\n", 0)
        finally:
            process.kill()


@pytest.mark.parametrize("communicator", ["None", "MPI.COMM_SELF"])
@pytest.mark.parametrize("frees_first", [False, True])
def test_petsc4py_may_be_imported_after_a_simulation(communicator, frees_first):
    [petsc] = Path("/usr/lib/petscdir").glob("petsc3.*/*-real/lib/python3/dist-packages")
    run_script(f"""
        import gc, sys
        from mpi4py import MPI
        sys.path.append("{petsc}")
        simulations = [metachron.Simulation(DECK, communicator={communicator})]
        if {frees_first}:
            simulations.clear(), gc.collect()
        from petsc4py import PETSc
        vector = PETSc.Vec().createMPI((3, None))
        vector.set(1)
        simulations.clear(), gc.collect()
        assert vector.sum() == 6 and PETSc.Vec().createMPI((1, None)).getSize() == 2
        metachron.Simulation(DECK).advance_to(0.01)
    """, 2)


@pytest.mark.parametrize("communicator", ["None", "MPI.COMM_WORLD"])
def test_a_simulation_after_the_end_of_mpi_is_refused(communicator):
    result = run_script(f"""
        from mpi4py import MPI
        metachron.Simulation(DECK)
        MPI.Finalize()
        metachron.Simulation(DECK, communicator={communicator})
    """, 1, fails=True)
    assert "BadInput: MPI has ended" in result.stderr


def test_a_notebook_runs_in_an_interactive_step_of_slurm():
    step = {**os.environ, "SLURM_NODELIST": "a", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0"}
    run_script("import os\nmetachron.Simulation(DECK)\nassert os.system('test $SLURM_STEP_ID = 0') == 0", 1,
               env=step)
