#pragma once

#include "metachron/error.hpp"

namespace metachron {

/// An Error that every rank throws at the same point, so that they can stop in order and report it once.
class SharedError : public Error {
 public:
  using Error::Error;
};

/// The exception being handled, as an Error.
Error current_error();

}  // namespace metachron
