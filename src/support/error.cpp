#include "support/error.hpp"

#include <new>
#include <system_error>

namespace metachron {

Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {ExitCode::bad_input, "out of memory. Use fewer rods or segments, or more nodes."};
  } catch (const std::system_error& error) {
    return {ExitCode::io, error.what()};
  } catch (const std::exception& error) {
    return {ExitCode::internal, std::string("internal error: ") + error.what()};
  }
}

}  // namespace metachron
