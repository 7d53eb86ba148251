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
  const std::vector<Triple> flow = meter_.flow_on_grid(rods, time);
  Channel channel = blank();
  auto place = std::get<std::vector<double>>(channel.arrays[0].values).begin();
  const auto& [first, held, counts] = std::tie(slab_.first, slab_.held, slab_.counts);
  for (Index k = first[2]; k < first[2] + held[2]; ++k) {
    for (Index j = first[1]; j < first[1] + held[1]; ++j) {
      const auto row = std::span(flow).subspan((k * counts[1] + j) * counts[0] + first[0], held[0]);
      place = std::ranges::copy(flattened(row), place).out;
    }
  }
  return channel;
}

Channel TracerChannel::share_at(double time) const {
  const std::vector<Triple> all = meter_.tracers_at(time);
  const Index first = std::ssize(all) * ranks_.rank() / ranks_.size();
  const Index last = std::ssize(all) * (ranks_.rank() + 1) / ranks_.size();
  std::vector<Index> numbers(last - first);
  std::iota(numbers.begin(), numbers.end(), first);
  return {PointCloud{{all.begin() + first, all.begin() + last}},
          {{"tracer", ChannelArray::Place::point, 1, numbers}}};
}

}  // namespace metachron
