#pragma once

#include <vtkCPInputDataDescription.h>

#include "insitu/channel.hpp"

namespace metachron {

/// Copies a channel into a VTK dataset, which becomes the input's. A pipeline may keep it as long as it
/// likes.
void hand_over(const std::string& name, const Channel& channel, double time,
               vtkCPInputDataDescription& input);

}  // namespace metachron
