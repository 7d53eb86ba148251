#include "physics/stokes/kernel/top_table.hpp"

#include "physics/stokes/kernel/blur.hpp"
#include "physics/stokes/kernel/top_mixture.hpp"

namespace metachron {
namespace {

constexpr Index tensor_entries = 5;
constexpr int most_rings_at_once = 12;

/// Lagrange's weights of the nodes 0, 1, …, `order` − 1.
std::array<double, most_rings_at_once> even_weights(int order, double place) {
  std::array<double, most_rings_at_once> weights{};
  double before = 1, after = 1;
  for (int i = 0; i < order; ++i) {
    weights[i] = before;
    before *= (place - i) / (i + 1);
  }
  for (int i = order - 1; i >= 0; --i) {
    weights[i] *= after;
    after *= (i - place) / (order - i);
  }
  return weights;
}

}  // namespace

/// In the logarithm, the images lie π/2 off the real axis, or ln 2 beyond the far end.
TopTable::Storey::Storey(double its_bottom, double top, double its_pole, double tolerance)
    : bottom(its_bottom), pole(its_pole) {
  const double half = coordinate(top) / 2;
  const double gain = std::min(std::asinh(pi / 2 / std::abs(half)), std::acosh(1 + 0.69 / std::abs(half)));
  nodes.resize(static_cast<Index>(std::max(std::ceil((3 - std::log(tolerance)) / gain), 5.0)));
  for (Index i = 0; i < nodes.size(); ++i)
    nodes[i] = half * (1 - std::cos(pi * static_cast<double>(i) / static_cast<double>(nodes.size() - 1)));
}

Eigen::VectorXd TopTable::Storey::weights(double height) const {
  const double place = coordinate(height);
  Eigen::VectorXd all(nodes.size());
  for (Index i = 0; i < all.size(); ++i) {
    if (place == nodes[i]) return Eigen::VectorXd::Unit(all.size(), i);
    all[i] = (i % 2 == 0 ? 1 : -1) * (i == 0 || i + 1 == all.size() ? 0.5 : 1) / (place - nodes[i]);
  }
  return all / all.sum();
}

TopTable::TopTable(const Domain& domain, double tolerance)
    : ceiling_(domain.boundary.layers.ceiling), lower_(1, domain.lower_top(), ceiling_, tolerance) {
  const Layers& layers = domain.boundary.layers;
  least_distance_ = (domain.reaches_mucus() ? 1 : 2) * (ceiling_ - domain.lower_top());
  if (domain.reaches_mucus())
    mucus_ = {ceiling_ + mucus_margin(layers), layers.depth - mucus_margin(layers), ceiling_ - 1, tolerance};
  order_ = tolerance > 1e-4 ? 4 : tolerance > 1e-8 ? 8 : most_rings_at_once;
  step_ = 2 * std::pow(tolerance, 1.0 / order_) / order_;
  const double reach = 1e3 * layers.screening_length() + domain.extent.side(0) + domain.extent.side(1);
  rings_ = static_cast<Index>(std::asinh(reach / least_distance_) / step_) + order_;

  std::vector<double> heights;
  for (const Storey* storey : {&lower_, &mucus_}) {
    for (Index node = 0; node < storey->nodes.size(); ++node) heights.push_back(storey->height(node));
  }
  const Index sources = lower_.nodes.size(), targets = std::ssize(heights);
  const std::vector<Gaussian> mixture =
      mixture_under(layers, std::sqrt(8 - std::log(tolerance)) / least_distance_, 2 * reach, tolerance);
  const std::vector<HeightFactor> factors =
      top_factors(layers, mixture, heights, Eigen::MatrixXd::Identity(targets, targets), tolerance);

  table_ = Eigen::MatrixXd::Zero(rings_ * tensor_entries * sources, targets);
  for (Index ring = 0; ring < rings_; ++ring) {
    const double distance =
        least_distance_ * std::sinh(step_ * (static_cast<double>(ring) + 1 - order_ / 2.0));
    const double square = distance * distance + least_distance_ * least_distance_;
    const auto block = [&](Index entry) {
      return table_.middleRows((ring * tensor_entries + entry) * sources, sources);
    };
    for (std::size_t g = 0; g < mixture.size(); ++g) {
      const double exponent = std::pow(mixture[g].t * distance, 2), bell = std::exp(-exponent) * square;
      if (exponent > 60) continue;
      const auto& [along, shear, from_vertical, vertical] = factors[g].entries;
      block(0) += bell * along.topRows(sources);
      block(1) += bell * square * shear.topRows(sources);
      block(2) += bell * square * from_vertical.leftCols(sources).transpose();
      block(3) -= bell * square * from_vertical.topRows(sources);
      block(4) += bell * square * vertical.topRows(sources);
    }
  }
}

TopTable::Ring TopTable::ring_of(double distance) const {
  const double place =
      std::min(std::asinh(distance / least_distance_) / step_, static_cast<double>(rings_ - order_));
  const double below = std::floor(place);
  return {static_cast<Index>(below), place - below + order_ / 2.0 - 1};
}

void TopTable::add(std::span<const Blob> sources, std::span<const Triple> targets,
                   std::span<Triple> velocities) const {
  if (sources.empty()) return;
  const Index nodes = lower_.nodes.size(), ring_size = tensor_entries * nodes;
  Eigen::MatrixXd source_weights(nodes, std::ssize(sources));
  for (Index j = 0; j < std::ssize(sources); ++j)
    source_weights.col(j) = lower_.weights(sources[j].position[2]);

  std::vector<Ring> rings(sources.size());
  Eigen::VectorXd profile, blend(ring_size);
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const auto [x, y, z] = targets[i];
    for (std::size_t j = 0; j < sources.size(); ++j)
      rings[j] = ring_of(std::hypot(x - sources[j].position[0], y - sources[j].position[1]));
    const auto [nearest, farthest] = std::ranges::minmax(rings, {}, &Ring::first);
    const Eigen::VectorXd weights = (z > ceiling_ ? mucus_ : lower_).weights(z);
    profile.noalias() = table_.block(nearest.first * ring_size, z > ceiling_ ? nodes : 0,
                                     (farthest.first - nearest.first + order_) * ring_size, weights.size()) *
                        weights;

    for (Index j = 0; j < std::ssize(sources); ++j) {
      const auto& [position, force] = sources[j];
      const auto shares = even_weights(order_, rings[j].offset);
      blend.setZero();
      for (int n = 0; n < order_; ++n)
        blend += shares[n] * profile.segment((rings[j].first - nearest.first + n) * ring_size, ring_size);
      const double dx = x - position[0], dy = y - position[1];
      const double fall = 1 / (dx * dx + dy * dy + least_distance_ * least_distance_);
      const auto entry = [&](Index n) {
        return blend.segment(n * nodes, nodes).dot(source_weights.col(j)) * (n == 0 ? fall : fall * fall);
      };
      const double along = entry(0), outward = dx * force[0] + dy * force[1];
      const double radial = entry(1) * outward + entry(2) * force[2];
      velocities[i][0] += along * force[0] + dx * radial;
      velocities[i][1] += along * force[1] + dy * radial;
      velocities[i][2] += entry(3) * outward + entry(4) * force[2];
    }
  }
}

}  // namespace metachron
