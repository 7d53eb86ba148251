# The Python package, which the build leaves in build/python. Without its compiled part it still reads runs.
option(METACHRON_PYTHON_MODULE "Compile the Python module if pybind11 is found" ON)

set(package ${PROJECT_BINARY_DIR}/python/metachron)
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS metachron/*.py metachron/*.pyi metachron/py.typed)
foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()
if(NOT METACHRON_PYTHON_MODULE)
  return()
endif()

# Debian's modules belong to Debian's interpreter, which need not be the first on PATH.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python 3.11 COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 CONFIG QUIET)
endif()
if(NOT pybind11_FOUND)
  message(STATUS "No Python 3.11 with its headers and pybind11: building without metachron.Simulation")
  return()
endif()

Python_add_library(metachron_python MODULE WITH_SOABI module.cpp)
set_target_properties(metachron_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                                                  CXX_VISIBILITY_PRESET hidden)
target_compile_options(metachron_python PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(metachron_python PRIVATE ..)
target_link_libraries(metachron_python PRIVATE metachron pybind11::headers)
add_dependencies(program metachron_python)
