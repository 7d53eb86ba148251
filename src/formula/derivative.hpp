#pragma once

#include "formula/formula.hpp"

namespace metachron {

/// A jump counts as nothing.
Formula derivative(const Formula& formula, Variable by);

}  // namespace metachron
