cmake_minimum_required(VERSION 3.20)
project(metachron VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Carpets of cilia as inextensible Kirchhoff rods")

option(METACHRON_TESTS "Build the tests and benchmarks" OFF)
option(METACHRON_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${METACHRON_WERROR}>:-Werror>)

add_subdirectory(src)
add_subdirectory(src/insitu/catalyst)
add_subdirectory(src/python)
if(SKBUILD)
  include(cmake/Wheel.cmake)
else()
  include(cmake/Install.cmake)
endif()
if(METACHRON_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
