find_package(GTest REQUIRED)

# A GoogleTest program from the files that match the patterns. It sees the library's private headers.
function(add_test_program name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${name} PRIVATE METACHRON_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O0 -U_FORTIFY_SOURCE)
  compile_by_module(${name} ${sources})
  target_link_libraries(${name} PRIVATE metachron metachron_dependencies GTest::gmock)
endfunction()

# Unit tests need no MPI.
add_test_program(unit_tests formula/*.cpp rod/*.cpp body/*.cpp physics/beat/*.cpp physics/fluid/*.cpp deck/*.cpp
                 paper/*.cpp)
target_link_libraries(unit_tests PRIVATE GTest::gtest_main)
add_test(NAME unit COMMAND unit_tests)

# Open MPI may run as root, on shared memory alone, and with ranks that give way when cores are short.
set(mpi_environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_orte_execute_quiet=1
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1 OPENBLAS_NUM_THREADS=1
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
  PRTE_MCA_prte_execute_quiet=1)

# Tests that run at once must not share Open MPI's scratch folder, which one may remove while another starts.
# Its path must be short enough for a socket.
string(MD5 build_hash ${PROJECT_BINARY_DIR})
string(SUBSTRING ${build_hash} 0 8 build_hash)

function(add_mpi_test name)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/on_one_core.sh /tmp/metachron-${build_hash} ${ARGN})
  set(scratch OMPI_MCA_orte_tmpdir_base=/tmp/metachron-${build_hash}/${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment};${scratch}" TIMEOUT 900)
endfunction()

# One program holds the tests that need MPI: the physics runs once, the rest on 1, 2 and 3 ranks.
add_test_program(mpi_tests support/*.cpp parallel/*.cpp carpet/*.cpp physics/*.cpp physics/loads/*.cpp
                 physics/contact/*.cpp physics/stokes/*.cpp steppers/*.cpp
                 steppers/baselines/*.cpp simulation/*.cpp output/*.cpp library/*.cpp)
add_mpi_test(physics $<TARGET_FILE:mpi_tests> --gtest_filter=*Physics*)
foreach(ranks 1 2 3)
  add_mpi_test(ranks_${ranks} ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:mpi_tests>
               --gtest_filter=-*Physics* --gtest_brief=1)
endforeach()

add_test(NAME derivation COMMAND ${PROJECT_SOURCE_DIR}/tools/check_derivation)

# The program and the tools, as users meet them. Debian's modules belong to Debian's interpreter.
find_program(METACHRON_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS app/test_*.py python/test_*.py tools/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ "" name ${name})
  add_mpi_test(${name} ${CMAKE_COMMAND} -E env METACHRON_PROGRAM=$<TARGET_FILE:program>
               ${METACHRON_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
endforeach()
