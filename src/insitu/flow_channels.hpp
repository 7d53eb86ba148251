#pragma once

#include "insitu/channel_source.hpp"
#include "measure/flow_meter.hpp"
#include "tracers/tracer_meter.hpp"

namespace metachron {

/// Gives a channel's points these arrays. They replace any of the same name.
void set_fields(Channel& channel, std::vector<PointField> fields);

/// `flow`: the fields on the deck's grid. The mean velocity is zero until there has been a whole beat.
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

/// `wall`: the stresses on the wall beneath that grid.
class WallChannel : public ChannelSource {
 public:
  WallChannel(const FlowMeter& meter, const Ranks& ranks);

  const char* name() const override { return "wall"; }
  Channel blank() const override;
  Channel fill(const RodSource& rods, double time) override;

 private:
  const FlowMeter& meter_;
  UniformGrid slab_;
};

/// `tracers`: the particles, with their numbers, and any labels and fates.
class TracerChannel : public ChannelSource {
 public:
  explicit TracerChannel(const TracerMeter& meter) : meter_(meter) {}

  const char* name() const override { return "tracers"; }
  Channel blank() const override {
    return share_of({meter_.last_places().begin(), meter_.last_places().end()});
  }
  Channel fill(const RodSource& rods, double time) override { return share_of(meter_.places_at(rods, time)); }

 private:
  Channel share_of(std::vector<Triple> places) const;

  const TracerMeter& meter_;
};

}  // namespace metachron
