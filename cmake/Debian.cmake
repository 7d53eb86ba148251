# The Debian package, made by `cpack`. dpkg-shlibdeps finds the libraries; these lists add the rest.
# The CMake package needs MPI's headers.
set(depends openmpi-bin libopenmpi-dev)
set(recommends python3-numpy python3-h5py python3-matplotlib python3-pil)
if(TARGET metachron_catalyst)
  list(APPEND depends python3-paraview)
  list(APPEND recommends xvfb libgl1-mesa-dri)
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
list(JOIN recommends ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "slurm-client, python3-mpi4py")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_PACKAGE_CONTACT "Metachron maintainers <maintainers@users.noreply.metachron.example>")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "An MPI simulator, with example decks, ParaView Catalyst pipelines, SLURM job scripts,
a plot tool, and a C++ library with its CMake package.")
include(CPack)
