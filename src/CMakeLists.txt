# Every source file in a module's folder belongs to the library.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp app/*/*.cpp deck/*/*.cpp physics/*/*.cpp physics/stokes/*/*.cpp
     steppers/baselines/*.cpp)
list(FILTER sources EXCLUDE REGEX "/src/(python|unpack)/[^/]*$")
# Highway includes each of these once per instruction set, so they are compiled alone.
file(GLOB kernels CONFIGURE_DEPENDS */simd/*.cpp */*/simd/*.cpp */*/*/simd/*.cpp)

set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_custom_target(version BYPRODUCTS ${version_source}
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/cmake/WriteVersion.cmake
  VERBATIM)

add_library(metachron_options INTERFACE)
target_compile_options(metachron_options INTERFACE -fno-math-errno -fno-semantic-interposition -ffp-contract=fast
                                                   $<$<CONFIG:Release>:-O2>)
target_include_directories(metachron_options INTERFACE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(metachron_options INTERFACE MPI::MPI_CXX metachron_dependencies)

# The kernels take longest to compile. As the first target they start first, and no core waits for them at the end.
add_library(metachron_kernels OBJECT ${kernels})
set_target_properties(metachron_kernels PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(metachron_kernels PRIVATE metachron_options)

add_library(metachron SHARED ${sources} $<TARGET_OBJECTS:metachron_kernels> ${version_source})
add_library(metachron::metachron ALIAS metachron)
add_dependencies(metachron version)
target_compile_features(metachron PUBLIC cxx_std_20)
target_include_directories(metachron PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(metachron PUBLIC MPI::MPI_CXX PRIVATE metachron_options)

add_subdirectory(physics/loads)

compile_by_module(metachron ${sources})
# By default GCC copies a struct of many vectors through memory, rather than keep it in registers.
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS
  "$<$<CONFIG:Release>:-O3>;$<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=8192>")
# Where it still does, it copies in halves of a register, and each load then waits for two stores.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mmove-max=512 METACHRON_HAS_WIDE_MOVES)
if(METACHRON_HAS_WIDE_MOVES)
  # From GCC 16 on, the first option covers the second.
  set_property(SOURCE steppers/simd/kernels.cpp APPEND PROPERTY COMPILE_OPTIONS -mmove-max=512
               $<$<VERSION_LESS:$<CXX_COMPILER_VERSION>,16>:-mstore-max=512>)
endif()

add_executable(program main.cpp)
set_target_properties(program PROPERTIES OUTPUT_NAME metachron)
target_link_libraries(program PRIVATE metachron)
