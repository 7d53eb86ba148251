find_package(GTest REQUIRED)

# A GoogleTest program from the files that match the patterns. It sees the library's private headers.
function(add_test_program name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${name} PRIVATE METACHRON_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE metachron metachron_dependencies GTest::gmock)
endfunction()

# Unit tests need no MPI.
add_test_program(unit_tests rod/*.cpp beat/*.cpp deck/*.cpp paper/*.cpp fluid/*.cpp)
target_link_libraries(unit_tests PRIVATE GTest::gtest_main)
add_test(NAME unit COMMAND unit_tests)
