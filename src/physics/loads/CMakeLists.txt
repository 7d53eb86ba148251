# A header that includes every kind of load, so that a new one needs only its name in list-inl.hpp.
file(GLOB kinds CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src kinds/*.hpp)
list(TRANSFORM kinds REPLACE "(.+)" "#include \"\\1\"\n")
string(JOIN "" includes ${kinds})
file(CONFIGURE OUTPUT load_kinds.hpp CONTENT "${includes}")
target_include_directories(metachron_options INTERFACE ${CMAKE_CURRENT_BINARY_DIR})
