#include "insitu/cilia_channel.hpp"

#include <algorithm>
#include <limits>

#include "rod/cross_section.hpp"

namespace metachron {

CiliaChannel::CiliaChannel(const Carpet& carpet, const RodSettings& rod, double frequency,
                           bool has_base_loads, std::vector<TermField> term_fields)
    : carpet_(carpet),
      segments_(rod.segments),
      length_(rod.length),
      frequency_(frequency),
      has_base_loads_(has_base_loads),
      term_fields_(std::move(term_fields)) {
  for (int node = 0; node <= segments_; ++node)
    radii_.push_back(section_at(rod, length_ * node / segments_).radius);

  std::array<double, 4> most{};
  most.fill(std::numeric_limits<double>::lowest());
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    const Root& root = carpet.root(local);
    const std::array reach{-root.x, root.x, -root.y, root.y};
    for (int side = 0; side < 4; ++side) most[side] = std::max(most[side], reach[side]);
  }
  carpet.ranks().reduce(most, MPI_MAX);
  root_bounds_ = {-most[0], most[1], -most[2], most[3]};
}

Channel CiliaChannel::blank() const {
  return assemble([&](Index local, RodSample& sample) {
    using namespace triples;
    const Root& root = carpet_.root(local);
    const Triple tip = root.position() + length_ * root.normal;
    for (int node = 0; node <= segments_; ++node)
      sample.position[node] = between(root.position(), tip, 1.0 * node / segments_);
  });
}

Channel CiliaChannel::fill(const RodSource& rods, double /*time*/) {
  Channel channel;
  carpet_.ranks().together([&] {
    channel = assemble([&](Index local, RodSample& sample) { rods.sample(local, sample); });
    auto array = channel.arrays.end() - std::ssize(term_fields_);
    for (const TermField& field : term_fields_)
      fill_nodes(field, std::get<std::vector<double>>(array++->values));
  });
  return channel;
}

/// A node takes the mean of the segments that meet there.
void CiliaChannel::fill_nodes(const TermField& field, std::span<double> nodes) const {
  const int width = field.components;
  std::vector<double> values(segments_ * width);
  auto out = nodes.begin();
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    std::ranges::fill(values, 0);
    field.fill(local, values);
    for (int node = 0; node <= segments_; ++node) {
      const int below = std::max(node - 1, 0), above = std::min(node, segments_ - 1);
      for (int c = 0; c < width; ++c) *out++ = (values[below * width + c] + values[above * width + c]) / 2;
    }
  }
}

Channel CiliaChannel::assemble(const std::function<void(Index, RodSample&)>& sample_rod) const {
  const Index rods = carpet_.local_rods(), points = rods * (segments_ + 1);
  Polylines lines{segments_ + 1, std::vector<Triple>(points)};
  std::vector<double> radius(points), phase(points);
  std::vector<double> velocity(3 * points), curvature(3 * points), force(3 * points);

  std::vector<double> base_force, base_moment;
  RodSample sample(segments_);
  for (Index local = 0, point = 0; local < rods; ++local) {
    sample_rod(local, sample);
    std::ranges::copy(sample.base_load.linear, std::back_inserter(base_force));
    std::ranges::copy(sample.base_load.angular, std::back_inserter(base_moment));
    for (int node = 0; node <= segments_; ++node, ++point) {
      lines.points[point] = sample.position[node];
      radius[point] = radii_[node] * carpet_.root(local).variation.radius;
      phase[point] = sample.phase;
      for (int axis = 0; axis < 3; ++axis) {
        velocity[3 * point + axis] = sample.velocity[node][axis];
        curvature[3 * point + axis] = sample.curvature[std::min(node, segments_ - 1)][axis];
        // A polyline is one cell, so each segment gives half of its force to either end.
        const double below = node > 0 ? sample.force[node - 1][axis] : 0;
        const double above = node < segments_ ? sample.force[node][axis] : 0;
        force[3 * point + axis] = (below + above) / 2;
      }
    }
  }

  using enum ChannelArray::Place;
  Channel channel{std::move(lines), {}};
  const auto add = [&](const char* name, ChannelArray::Place place, int components, auto values) {
    channel.arrays.push_back({name, place, components, std::move(values)});
  };
  add("radius", point, 1, std::move(radius));
  add("velocity", point, 3, std::move(velocity));
  add("curvature", point, 3, std::move(curvature));
  add("force", point, 3, std::move(force));
  add("phase", point, 1, std::move(phase));
  add("rod", cell, 1, std::vector<Index>(carpet_.numbers().begin(), carpet_.numbers().end()));
  add("rank", cell, 1, std::vector<Index>(rods, carpet_.ranks().rank()));
  if (has_base_loads_) {
    add("base_force", cell, 3, std::move(base_force));
    add("base_moment", cell, 3, std::move(base_moment));
  }
  add("root_bounds", whole, 1, root_bounds_);
  add("rod_length", whole, 1, std::vector{length_});
  add("rod_radius", whole, 1, std::vector{radii_.front()});
  add("frequency", whole, 1, std::vector{frequency_});
  add("rods", whole, 1, std::vector{carpet_.total_rods()});
  add("segments", whole, 1, std::vector<Index>{segments_});
  for (const TermField& field : term_fields_)
    add(field.name.c_str(), point, field.components, std::vector<double>(points * field.components));
  return channel;
}

}  // namespace metachron
