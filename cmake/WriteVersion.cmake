# Run at every build: writes OUTPUT, a source file with the version and the commit, if either has changed.

set(commit "")
if(EXISTS "${SOURCE}/.git")
  execute_process(COMMAND git -C "${SOURCE}" describe --always --dirty --exclude=*
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()

file(CONFIGURE OUTPUT "${OUTPUT}" @ONLY CONTENT [[
#include "app/version.hpp"

std::string metachron::version() { return "@VERSION@"; }
std::string metachron::commit() { return "@commit@"; }
]])
