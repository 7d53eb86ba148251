# Every source file in a module's folder belongs to the library.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)

add_library(metachron SHARED ${sources})
add_library(metachron::metachron ALIAS metachron)
target_compile_features(metachron PUBLIC cxx_std_20)
target_compile_options(metachron PRIVATE -fno-math-errno -fno-semantic-interposition -ffp-contract=fast)
target_include_directories(metachron
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(metachron PRIVATE metachron_dependencies)
