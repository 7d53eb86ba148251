"""The build finds a ParaView whose modules are joined into kits, and have no libraries of their own."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODULES = ["ParaView::Catalyst", "ParaView::PythonCatalyst", "VTK::PythonInterpreter", "VTK::ParallelMPI",
           "VTK::CommonDataModel", "VTK::CommonCore", "VTK::vtksys"]


def find(folder, modules):
    package = folder / "site/lib/cmake/paraview-5.13"
    package.mkdir(parents=True)
    (package / "paraview-config.cmake").write_text(f"set(ParaView_PREFIX_PATH {folder}/site)\n" + "".join(
        f"add_library({module} INTERFACE IMPORTED)\n" for module in modules))
    (folder / "site/include/paraview-5.13").mkdir(parents=True)
    (folder / "site/include/paraview-5.13/vtkCPPythonScriptV2Helper.h").touch()
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.20)\nproject(client C CXX)\ninclude({ROOT}/cmake/ParaView.cmake)\n"
        'message(STATUS "in ${paraview_prefix}: ${paraview_libraries}, lacking \'${paraview_lack}\'")\n')
    arguments = "-G", "Ninja", "-S", folder, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={folder}/site"
    return subprocess.run(["cmake", *arguments], check=True, capture_output=True, text=True).stdout


def test_its_own_package_names_the_libraries(tmp_path):
    assert f"in {tmp_path}/site: {';'.join(MODULES)}, lacking ''" in find(tmp_path, MODULES)


def test_one_without_mpi_is_left_out_with_the_reason(tmp_path):
    assert "errors.txt says why" in find(tmp_path, [module for module in MODULES if "MPI" not in module])
    assert "VTK::ParallelMPI" in (tmp_path / "build/paraview_probe/errors.txt").read_text()
