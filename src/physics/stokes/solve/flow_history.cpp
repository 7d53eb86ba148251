#include "physics/stokes/solve/flow_history.hpp"

#include <Eigen/Cholesky>
#include <utility>

#include "support/triples.hpp"

namespace metachron {

using namespace triples;

FlowHistory::FlowHistory(const Ranks& ranks, Index rods, int segments)
    : ranks_(ranks), segments_(segments), weights_{1} {
  differences_.fill(std::vector<Triple>(rods * segments));
}

void FlowHistory::save(Index rod, std::span<double> record) const {
  record[0] = known_;
  auto place = std::ranges::copy(weights_, std::ranges::copy(ages_, record.begin() + 1).out).out;
  for (const std::vector<Triple>& values : differences_)
    place = std::ranges::copy(flattened(std::span(values).subspan(rod * segments_, segments_)), place).out;
}

void FlowHistory::load(Index rod, std::span<const double> record) {
  const auto take = [&](std::span<double> values) {
    std::ranges::copy(record.first(values.size()), values.begin());
    record = record.subspan(values.size());
  };
  known_ = static_cast<int>(record[0]);
  record = record.subspan(1);
  take(ages_);
  take(weights_);
  for (std::vector<Triple>& values : differences_)
    take(flattened(std::span(values).subspan(rod * segments_, segments_)));
}

void FlowHistory::start(Index rod, std::span<const double> flow) {
  known_ = 1;
  std::ranges::copy(flow, differences_[0][rod * segments_].data());
}

/// Zero for the terms that are not known.
FlowHistory::PerTerm FlowHistory::newton_factors(double step) const {
  PerTerm factors{};
  for (int k = 0; k + 1 < known_; ++k) factors[k] = (k > 0 ? factors[k - 1] : 1) * (step + ages_[k]);
  return factors;
}

void FlowHistory::extrapolate(double step, std::span<Triple> guess) const {
  PerTerm factors = newton_factors(step);
  for (int k = 0; k < terms; ++k) factors[k] *= weights_[k];
  for (std::size_t i = 0; i < guess.size(); ++i) {
    Triple sum = differences_[0][i];
    for (int k = 0; k < terms; ++k) sum = sum + factors[k] * differences_[k + 1][i];
    guess[i] = sum;
  }
}

void FlowHistory::fit_weights(double step, std::span<const Triple> values) {
  using Column = Eigen::Matrix<double, depth, 1>;
  const PerTerm factors = newton_factors(step);
  Eigen::Matrix<double, depth, depth> products = Eigen::Matrix<double, depth, depth>::Zero();
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::array<Triple, depth> parts{};
    for (int k = 0; k < terms; ++k) parts[k] = factors[k] * differences_[k + 1][i];
    parts[terms] = values[i] - differences_[0][i];
#pragma GCC unroll 8
    for (int k = 0; k < terms; ++k) {
#pragma GCC unroll 8
      for (int l = k; l < depth; ++l) products(l, k) += dot(parts[k], parts[l]);
    }
  }
  ranks_.reduce({products.data(), depth * depth}, MPI_SUM);

  // Where the data cannot tell the terms apart, the weights stay near those of a straight line.
  constexpr double caution = 3e-3;
  Column wanted = products.row(terms);
  products.row(terms).setZero();
  wanted[terms] = 0;
  wanted[0] += caution * products(0, 0);
  for (int k = 0; k < depth; ++k) products(k, k) = products(k, k) > 0 ? (1 + caution) * products(k, k) : 1;
  const Column weights = products.llt().solve(wanted);
  // A sudden change can give weights that would do harm.
  weights_ = {1};
  if (factors[0] > 0 && weights.cwiseAbs().maxCoeff() < 4)
    std::copy_n(weights.data(), terms, weights_.begin());
}

void FlowHistory::record(double step, std::span<const Triple> flow) {
  fit_weights(step, flow);
  PerTerm over_span{};
  for (int k = 0; k < std::min(known_, terms); ++k) over_span[k] = 1 / (step + ages_[k]);
  for (std::size_t i = 0; i < flow.size(); ++i) {
    Triple difference = flow[i];
    for (int k = 0; k < terms; ++k) {
      const Triple before = std::exchange(differences_[k][i], difference);
      difference = over_span[k] * (difference - before);
    }
    differences_[terms][i] = difference;
  }
  for (int k = terms - 1; k > 0; --k) ages_[k] = ages_[k - 1] + step;
  known_ = std::min(known_ + 1, depth);
}

}  // namespace metachron
