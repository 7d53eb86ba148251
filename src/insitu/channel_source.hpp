#pragma once

#include "carpet/rod_source.hpp"
#include "insitu/channel.hpp"

namespace metachron {

/// Provides one of the channels that pipelines can name.
class ChannelSource {
 public:
  virtual ~ChannelSource() = default;

  virtual const char* name() const = 0;

  /// The shape and the arrays, with stand-in values. A script sees this while it is loaded, before the run
  /// has a state. It must be cheap, and must not communicate.
  virtual Channel blank() const = 0;

  /// Collective, and called only at times when a pipeline asks for this channel.
  virtual Channel fill(const RodSource& rods, double time) = 0;
};

}  // namespace metachron
