# shellcheck shell=bash disable=SC2034
# Debian's libraries for aarch64, unpacked in a folder that touches nothing of the system's. Source it after lib.sh.

# make_arm_root DIRECTORY also sets arm_options, for CMake.
make_arm_root() {
  arm_root=$1
  local state=$arm_root/apt package libraries=$arm_root/usr/lib/aarch64-linux-gnu
  if [[ ! -f $arm_root/unpacked ]]; then
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    : >"$state/status"
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$state"
      -o "Dir::State::status=$state/status" -o "Dir::Cache=$state" -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)")
    "${apt[@]}" update
    "${apt[@]}" install --yes --download-only --no-install-recommends libpetsc-real-dev libhdf5-openmpi-dev libhwy-dev \
      libeigen3-dev libfmt-dev libtomlplusplus-dev libcli11-dev nlohmann-json3-dev zlib1g-dev libfftw3-dev \
      libmuparser-dev libgtest-dev libgmock-dev
    for package in "$state"/archives/*.deb; do dpkg-deb --extract "$package" "$arm_root"; done
    rm -r "$state"
    # Links that start from / must start from this folder.
    find "$arm_root" -type l -lname '/*' -exec sh -c 'ln -sfn "$0$(readlink "$1")" "$1"' "$arm_root" {} \;
    touch "$arm_root/unpacked"
  fi
  local petsc=("$arm_root"/usr/lib/petscdir/petsc3*/*-real)
  export PKG_CONFIG_SYSROOT_DIR=$arm_root PKG_CONFIG_LIBDIR=$libraries/pkgconfig:$arm_root/usr/share/pkgconfig
  export PETSC_DIR=${petsc[0]}
  arm_options=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ "-DCMAKE_SYSROOT=$arm_root"
    -DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY
    -DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER
    -DCMAKE_DISABLE_FIND_PACKAGE_Python=ON -DMPI_SKIP_COMPILER_WRAPPER=ON -DMPI_C_LIB_NAMES=mpi -DMPI_CXX_LIB_NAMES=mpi
    "-DMPI_C_HEADER_DIR=$libraries/openmpi/include" "-DMPI_CXX_HEADER_DIR=$libraries/openmpi/include"
    "-DMPI_mpi_LIBRARY=$libraries/libmpi.so.40"
    -DHDF5_C_COMPILER_EXECUTABLE=OFF "-DHDF5_C_INCLUDE_DIR=$arm_root/usr/include/hdf5/openmpi"
    "-DCMAKE_LIBRARY_PATH=$libraries/hdf5/openmpi"
    "-DCMAKE_EXE_LINKER_FLAGS=-Wl,--allow-shlib-undefined" "-DCMAKE_SHARED_LINKER_FLAGS=-Wl,--allow-shlib-undefined")
}

# on_arm PROGRAM [ARGUMENTS]
on_arm() {
  local libraries=$arm_root/usr/lib/aarch64-linux-gnu
  OMPI_MCA_btl=self qemu-aarch64 -L "$arm_root" -E "LD_LIBRARY_PATH=$libraries:$libraries/blas:$libraries/lapack" "$@"
}
