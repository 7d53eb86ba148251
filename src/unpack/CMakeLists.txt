# The program that opens MATLAB, NumPy, HDF5, Excel and mesh files. It lies beside the library, which starts it.
# matio's pkg-config file is not used, since it may name the headers of another HDF5.
find_path(MATIO_INCLUDE_DIR matio.h)
find_library(MATIO_LIBRARY matio)
pkg_check_modules(ARCHIVES QUIET IMPORTED_TARGET libzip pugixml assimp)
if(NOT MATIO_INCLUDE_DIR OR NOT MATIO_LIBRARY OR NOT ARCHIVES_FOUND)
  message(STATUS "matio, libzip, pugixml or assimp is missing, so beats are read from text only, and meshes not at all.")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(metachron_unpack ${sources})
set_target_properties(metachron_unpack PROPERTIES OUTPUT_NAME metachron-unpack INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(metachron_unpack PRIVATE .. ${PROJECT_SOURCE_DIR}/include ${MATIO_INCLUDE_DIR})
target_link_libraries(metachron_unpack PRIVATE ${MATIO_LIBRARY} PkgConfig::ARCHIVES HDF5::HDF5 MPI::MPI_CXX
                                               ZLIB::ZLIB fmt::fmt)
compile_by_module(metachron_unpack ${sources})
add_dependencies(metachron metachron_unpack)
