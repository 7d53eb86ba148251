#include "insitu/flow_channels.hpp"

#include <numeric>

namespace metachron {
namespace {

UniformGrid slab_of(const FlowGrid& grid, const Ranks& ranks) {
  return grid_slab(grid.origin, grid.spacing, grid.counts, ranks.rank(), ranks.size());
}

}  // namespace

void set_fields(Channel& channel, std::vector<PointField> fields) {
  for (PointField& field : fields) {
    const auto known = std::ranges::find(channel.arrays, field.name, &ChannelArray::name);
    (known == channel.arrays.end() ? channel.arrays.emplace_back() : *known) = {
        field.name, ChannelArray::Place::point, field.components, std::move(field.values)};
  }
}

FlowChannel::FlowChannel(FlowMeter& meter, const Ranks& ranks)
    : meter_(meter), slab_(slab_of(meter.grid(), ranks)) {}

Channel FlowChannel::blank() const {
  Channel channel{slab_, {}};
  set_fields(channel, meter_.blank_fields(slab_.points(), true));
  return channel;
}

Channel FlowChannel::fill(const RodSource& rods, double time) {
  const std::array<Index, 3>&first = slab_.first, &held = slab_.held, &counts = slab_.counts;
  std::vector<Index> numbers(slab_.points());
  for (Index i = 0; i < std::ssize(numbers); ++i)
    numbers[i] =
        first[0] + i % held[0] +
        counts[0] * (first[1] + i / held[0] % held[1] + counts[1] * (first[2] + i / (held[0] * held[1])));
  Channel channel = blank();
  set_fields(channel, meter_.on_grid(rods, time, numbers));
  return channel;
}

WallChannel::WallChannel(const FlowMeter& meter, const Ranks& ranks)
    : meter_(meter), slab_(slab_of(meter.wall(), ranks)) {}

Channel WallChannel::blank() const {
  Channel channel{slab_, {}};
  set_fields(channel, meter_.blank_fields(slab_.points(), false));
  return channel;
}

Channel WallChannel::fill(const RodSource& rods, double time) {
  std::vector<Triple> points(slab_.points());
  for (Index i = 0; i < std::ssize(points); ++i) points[i] = slab_.position(i);
  Channel channel{slab_, {}};
  set_fields(channel, meter_.on_surface(rods, time, points));
  return channel;
}

Channel TracerChannel::share_of(std::vector<Triple> places) const {
  std::vector<Index> numbers(meter_.share().count);
  std::iota(numbers.begin(), numbers.end(), meter_.share().first);
  Channel channel{PointCloud{std::move(places)}, {{"tracer", ChannelArray::Place::point, 1, numbers}}};
  for (const auto& [name, values] : {std::pair{"label", meter_.labels()}, {"fate", meter_.fates()}}) {
    if (values != nullptr)
      channel.arrays.push_back(
          {name, ChannelArray::Place::point, 1, std::vector<Index>(values->begin(), values->end())});
  }
  return channel;
}

}  // namespace metachron
