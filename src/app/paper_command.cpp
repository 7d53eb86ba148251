#include "app/commands.hpp"

namespace metachron {

ExitCode paper_command(const Request& /*request*/, const Ranks& /*ranks*/) {
  throw SharedError(ExitCode::internal, "paper is not built yet");
}

}  // namespace metachron
