#include "insitu/flow_channels.hpp"

#include <numeric>

namespace metachron {

FlowChannel::FlowChannel(FlowMeter& meter, const Ranks& ranks)
    : meter_(meter),
      slab_(grid_slab(meter.grid().origin, meter.grid().spacing, meter.grid().counts, ranks.rank(),
                      ranks.size())) {}

Channel FlowChannel::blank() const {
  return {slab_, {{"velocity", ChannelArray::Place::point, 3, std::vector<double>(3 * slab_.points())}}};
}

Channel FlowChannel::fill(const RodSource& rods, double time) {
  const auto place = [&](Index i) {
    const std::array<Index, 3>&first = slab_.first, &held = slab_.held;
    return std::array{first[0] + i % held[0], first[1] + i / held[0] % held[1],
                      first[2] + i / (held[0] * held[1])};
  };
  const std::vector<Triple> flow = meter_.flow_on_grid(rods, time, slab_.points(), place);
  Channel channel = blank();
  std::ranges::copy(flattened(std::span(flow)),
                    std::get<std::vector<double>>(channel.arrays[0].values).begin());
  return channel;
}

Channel TracerChannel::share_of(std::vector<Triple> places) const {
  std::vector<Index> numbers(meter_.tracer_share().count);
  std::iota(numbers.begin(), numbers.end(), meter_.tracer_share().first);
  return {PointCloud{std::move(places)}, {{"tracer", ChannelArray::Place::point, 1, numbers}}};
}

}  // namespace metachron
