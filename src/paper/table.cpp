#include "paper/table.hpp"

#include <fmt/format.h>

#include <array>

#include "support/error.hpp"
#include "support/types.hpp"

namespace metachron::paper {
namespace {

constexpr double tolerance = 1e-10;
constexpr int first_cells = 16;
constexpr int most_cells = 1 << 13;
constexpr int most_coefficients = 1 << 25;

}  // namespace

Table::Table(const Sampler& sampler, Interval range, const std::vector<double>& units,
             std::string_view subject, std::string_view variable)
    : lower_(range.lower),
      width_(range.upper - range.lower),
      inverse_width_(1 / width_),
      channels_(static_cast<int>(units.size())) {
  const auto place = [&](int cell, double z) {
    return std::lerp(range.lower, range.upper, (cell + (z + 1) / 2) / cells_);
  };
  const auto refuse = [&](std::string_view fault, double x) {
    throw Error(ExitCode::bad_input, fmt::format("{} {} near {} = {:.6g}", subject, fault, variable, x));
  };
  const int cell_limit = std::clamp(most_coefficients / (terms * channels_), first_cells, most_cells);
  for (cells_ = first_cells;;) {
    coefficients_.resize(offset(cells_));
    double largest = 0;
    double worst_tail = 0;
    int worst_cell = 0;
    for (int cell = 0; cell < cells_; ++cell) {
      const auto row = [&](int k) {
        return std::span(coefficients_).subspan(offset(cell) + k * channels_, channels_);
      };
      for (int k = 0; k < terms; ++k) {
        const double x = place(cell, node(k));
        sampler(x, row(k));
        for (int channel = 0; channel < channels_; ++channel) {
          if (!std::isfinite(row(k)[channel])) refuse("is not finite", x);
          largest = std::max(largest, std::abs(row(k)[channel]) / units[channel]);
        }
      }
      interpolate(cell);
      for (int channel = 0; channel < channels_; ++channel) {
        // The Chebyshev polynomial of degree n leads with 2ⁿ⁻¹ zⁿ.
        const double tail = std::abs(row(terms - 1)[channel]) / units[channel] / (1 << (terms - 2));
        if (tail <= worst_tail) continue;
        worst_tail = tail;
        worst_cell = cell;
      }
    }
    if (worst_tail <= tolerance * largest) return;
    if (cells_ == cell_limit) refuse("changes too sharply to resolve", place(worst_cell, 0));
    // The tail falls with the cell's size to the power of the degree.
    const double refinement = 1.25 * std::pow(worst_tail / (tolerance * largest), 1.0 / (terms - 1));
    cells_ = static_cast<int>(std::min<double>(refinement * cells_, cell_limit));
  }
}

double Table::node(int index) {
  static const std::array<double, terms> nodes = [] {
    std::array<double, terms> z{};
    for (int k = 0; k < terms; ++k) z[k] = -std::cos(pi * k / (terms - 1));
    return z;
  }();
  return nodes[index];
}

// Björck and Pereyra's solution of the Vandermonde system: divided differences, then Newton's form expanded.
void Table::interpolate(int cell) {
  double* const c = &coefficients_[offset(cell)];
  for (int order = 1; order < terms; ++order) {
    for (int k = terms - 1; k >= order; --k) {
      const double scale = 1 / (node(k) - node(k - order));
      for (int i = k * channels_; i < (k + 1) * channels_; ++i) c[i] = (c[i] - c[i - channels_]) * scale;
    }
  }
  for (int order = terms - 2; order >= 0; --order) {
    const double z = node(order);
    for (int i = order * channels_; i < (terms - 1) * channels_; ++i) c[i] -= z * c[i + channels_];
  }
}

Table Table::integral() const {
  Table result = *this;
  const double half_cell = width_ / cells_ / 2;
  std::vector<double> total(channels_);
  for (int cell = 0; cell < cells_; ++cell) {
    for (int channel = 0; channel < channels_; ++channel) {
      const int first = offset(cell) + channel;
      const auto primitive = [&](double z) {
        double sum = 0;
        for (int power = terms - 1; power >= 0; --power) {
          sum = (sum + coefficients_[first + power * channels_] / (power + 1)) * z;
        }
        return sum * half_cell;
      };
      const double constant = total[channel] - primitive(-1);
      for (int k = 0; k < terms; ++k)
        result.coefficients_[first + k * channels_] = constant + primitive(node(k));
      total[channel] = constant + primitive(1);
    }
    result.interpolate(cell);
  }
  return result;
}

Jet Table::weighted_sum(double x, std::span<const double> weights) const {
  const Location location = locate(x);
  std::array<double, terms> sums{};
  for (int channel = 0; channel < channels_; ++channel) {
    for (int power = 0; power < terms; ++power) {
      sums[power] += weights[channel] * location.coefficients[power * channels_ + channel];
    }
  }
  return horner([&](int power) { return sums[power]; }, location.z);
}

void Table::evaluate(double x, std::span<double> values) const {
  const auto [c, z] = locate(x);
  double* __restrict const out = values.data();
  for (int channel = 0; channel < channels_; ++channel) {
    double sum = c[(terms - 1) * channels_ + channel];
    for (int power = terms - 2; power >= 0; --power) sum = sum * z + c[power * channels_ + channel];
    out[channel] = sum;
  }
}

}  // namespace metachron::paper
