#pragma once

#include "body/scenery.hpp"
#include "insitu/flow_channels.hpp"
#include "parallel/ranks.hpp"

namespace metachron {

/// `bodies`: their surfaces, with each triangle's body and any stresses. The first rank holds them all. A run
/// without bodies has this channel too, so that one script suits all runs.
class BodyChannel : public ChannelSource {
 public:
  /// `flow` is null if the deck does not measure the flow.
  BodyChannel(const Bodies& bodies, bool has_wall, const Ranks& ranks, const FlowMeter* flow)
      : scenery_(ranks.is_first() ? bodies : Bodies{}, has_wall),
        count_(bodies.size()),
        has_wall_(has_wall),
        flow_(bodies.empty() ? nullptr : flow),
        box_(bodies.empty() ? Box{{}, {}} : bodies.box()) {}

  const char* name() const override { return "bodies"; }
  Channel blank() const override {
    using enum ChannelArray::Place;
    const auto& [low, high] = box_;
    Channel channel{scenery_.triangles,
                    {{"body", cell, 1, scenery_.bodies_of_faces},
                     {"bodies", whole, 1, std::vector{count_}},
                     {"wall", whole, 1, std::vector<Index>{has_wall_ ? 1 : 0}},
                     {"bounds", whole, 1, std::vector{low[0], high[0], low[1], high[1], low[2], high[2]}}}};
    if (flow_ != nullptr)
      set_fields(channel, flow_->blank_fields(std::ssize(scenery_.triangles.vertices), false));
    return channel;
  }
  Channel fill(const RodSource& rods, double time) override {
    if (const MovingBodies* moving = rods.moving_bodies()) {
      if (!scenery_.triangles.vertices.empty()) scenery_.move(moving->bodies);
      box_ = moving->bodies.box();
    }
    Channel channel = blank();
    if (flow_ != nullptr) set_fields(channel, flow_->on_surface(rods, time, scenery_.triangles.vertices));
    return channel;
  }

 private:
  Scenery scenery_;
  Index count_;
  bool has_wall_;
  const FlowMeter* flow_;
  Box box_;
};

}  // namespace metachron
