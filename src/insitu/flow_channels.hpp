#pragma once

#include "insitu/channel_source.hpp"
#include "measure/flow_meter.hpp"

namespace metachron {

/// `flow`: the fluid's velocity on the deck's grid.
class FlowChannel : public ChannelSource {
 public:
  FlowChannel(FlowMeter& meter, const Ranks& ranks);

  const char* name() const override { return "flow"; }
  Channel blank() const override;
  Channel fill(const RodSource& rods, double time) override;

 private:
  FlowMeter& meter_;
  UniformGrid slab_;
};

/// `tracers`: the particles, with their numbers.
class TracerChannel : public ChannelSource {
 public:
  explicit TracerChannel(const FlowMeter& meter) : meter_(meter) {}

  const char* name() const override { return "tracers"; }
  Channel blank() const override {
    return share_of({meter_.last_tracers().begin(), meter_.last_tracers().end()});
  }
  Channel fill(const RodSource& rods, double time) override {
    return share_of(meter_.tracers_at(rods, time));
  }

 private:
  Channel share_of(std::vector<Triple> places) const;

  const FlowMeter& meter_;
};

}  // namespace metachron
