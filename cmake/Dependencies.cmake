# Finds the libraries, and gathers them in the target metachron_dependencies.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
# The first is what CMake's own module sets, and the second what the package of HDF5 2 does.
if(NOT HDF5_IS_PARALLEL AND NOT HDF5_PROVIDES_PARALLEL)
  message(FATAL_ERROR "The HDF5 found is serial. Point HDF5_ROOT at one that was built with MPI.")
endif()

# Sites announce PETSc through PETSC_DIR and PETSC_ARCH.
find_package(PkgConfig REQUIRED)
if(DEFINED ENV{PETSC_DIR})
  list(PREPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{PETSC_DIR}")
endif()
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18 petsc>=3.18)

pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy>=1.0)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser>=2.3.3)
find_package(ZLIB REQUIRED)

# Asking find_package for a version would also refuse every later major one.
macro(find_at_least package version)
  find_package(${package} REQUIRED NO_MODULE)
  if(${package}_VERSION VERSION_LESS ${version})
    message(FATAL_ERROR "${package} ${version} or later is needed, but ${${package}_DIR} has ${${package}_VERSION}. "
                        "Point ${package}_DIR at a newer one.")
  endif()
endmacro()
find_at_least(Eigen3 3.4)
find_at_least(fmt 9)
find_at_least(tomlplusplus 3)
find_at_least(CLI11 2)
find_at_least(nlohmann_json 3)

add_library(metachron_dependencies INTERFACE)
target_link_libraries(metachron_dependencies INTERFACE
  MPI::MPI_CXX HDF5::HDF5 PkgConfig::PETSC PkgConfig::HWY Eigen3::Eigen fmt::fmt ZLIB::ZLIB
  PkgConfig::FFTW PkgConfig::MUPARSER
  tomlplusplus::tomlplusplus CLI11::CLI11 nlohmann_json::nlohmann_json)
