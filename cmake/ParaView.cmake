# Sets paraview_libraries, paraview_includes and paraview_prefix, or else paraview_lack to what is missing.
set(METACHRON_PARAVIEW_VERSION "" CACHE STRING "The ParaView to use, such as 5.13; by default, the first that is found")
set(paraview_lack "")

# ParaView's own package knows its libraries, also where a build has joined its modules into kits, as Spack's does.
# Debian's package stops CMake with an error, so another CMake tries it first.
set(probe ${CMAKE_CURRENT_BINARY_DIR}/paraview_probe)
set(paraview_libraries ParaView::Catalyst ParaView::PythonCatalyst VTK::PythonInterpreter VTK::ParallelMPI
                       VTK::CommonDataModel VTK::CommonCore VTK::vtksys)
file(REMOVE_RECURSE ${probe})
file(WRITE ${probe}/CMakeLists.txt "cmake_minimum_required(VERSION 3.20)
project(probe C CXX)
find_package(ParaView ${METACHRON_PARAVIEW_VERSION} REQUIRED)
foreach(library ${paraview_libraries})
  get_target_property(kind \${library} TYPE)
endforeach()
")
set(hints "")
foreach(hint CMAKE_C_COMPILER CMAKE_CXX_COMPILER CMAKE_TOOLCHAIN_FILE ParaView_DIR ParaView_ROOT Python3_ROOT_DIR)
  if(${hint})
    list(APPEND hints -D${hint}=${${hint}})
  endif()
endforeach()
execute_process(COMMAND ${CMAKE_COMMAND} -S ${probe} -B ${probe}/build -G ${CMAKE_GENERATOR} ${hints}
                        "-DCMAKE_PREFIX_PATH=${CMAKE_PREFIX_PATH}"
                RESULT_VARIABLE has_failed OUTPUT_QUIET ERROR_FILE ${probe}/errors.txt)
if(NOT has_failed)
  find_package(ParaView ${METACHRON_PARAVIEW_VERSION} REQUIRED)
  set(paraview_prefix ${ParaView_PREFIX_PATH})
  set(paraview_includes "")
  return()
endif()

# Otherwise we look for the few libraries ourselves.
set(versions ${METACHRON_PARAVIEW_VERSION})
if(NOT versions)
  cmake_path(CONVERT "$ENV{CMAKE_PREFIX_PATH}" TO_CMAKE_PATH_LIST from_modules)
  foreach(prefix IN LISTS CMAKE_PREFIX_PATH from_modules CMAKE_SYSTEM_PREFIX_PATH)
    file(GLOB folders RELATIVE ${prefix}/include ${prefix}/include/paraview-*)
    list(SORT folders COMPARE NATURAL ORDER DESCENDING)
    list(TRANSFORM folders REPLACE "^paraview-" "")
    list(APPEND versions ${folders})
  endforeach()
endif()
list(TRANSFORM versions PREPEND paraview-)
find_path(PARAVIEW_INCLUDE_DIR vtkCPPythonScriptV2Helper.h PATH_SUFFIXES ${versions} paraview)
if(NOT PARAVIEW_INCLUDE_DIR)
  set(paraview_lack "no ParaView with the headers of Catalyst and Python was found. Add its prefix to CMAKE_PREFIX_PATH")
  return()
endif()

string(REGEX MATCH "paraview-([0-9.]+)$" found ${PARAVIEW_INCLUDE_DIR})
set(version "${CMAKE_MATCH_1}")
get_filename_component(paraview_prefix ${PARAVIEW_INCLUDE_DIR}/../.. ABSOLUTE)
set(paraview_includes ${PARAVIEW_INCLUDE_DIR})
set(paraview_libraries "")
foreach(name vtkPVCatalyst vtkPVPythonCatalyst vtkPythonInterpreter vtkParallelMPI vtkCommonDataModel
             vtkCommonCore vtksys)
  find_library(PARAVIEW_${name} NAMES ${name}-pv${version} ${name} HINTS ${paraview_prefix}/lib ${paraview_prefix}/lib64
               PATH_SUFFIXES paraview paraview-${version})
  if(NOT PARAVIEW_${name})
    set(paraview_lack "the ParaView in ${paraview_prefix} has no library ${name}, and ${probe}/errors.txt says why its "
                      "CMake package does not serve. It needs MPI and Python")
    return()
  endif()
  list(APPEND paraview_libraries ${PARAVIEW_${name}})
endforeach()
