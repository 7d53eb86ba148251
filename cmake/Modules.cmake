# Compiles the sources of each folder as one unit. Most of the time of both the compiler and clang-tidy
# goes into library headers, which are then read once per module. So file-local names must differ
# within a folder. Clang's analyzer looks into the included files only if the unit is named UnifiedSource.
function(compile_by_module target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(module ${folder} NAME)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP UnifiedSource_${module})
  endforeach()
endfunction()
