#include "paper/potentials.hpp"

namespace metachron::paper {
namespace {

Table integrate(const std::function<Complex(double)>& rate, Interval range) {
  const auto sampler = [&](double u, std::span<double> values) { store(values, 0, rate(u)); };
  return Table(sampler, range, {1, 1}, "A, B or C", "u").integral();
}

Complex value(const Table& table, double u) {
  return {table.jet(u, 0).value, table.jet(u, 1).value};
}

}  // namespace

Potentials::Potentials(const Function& a, const Function& b, const Function& c, Interval range)
    : range_(range) {
  const auto direction = [](const Jet& angle) {
    return Complex(std::cos(angle.value), std::sin(angle.value));
  };
  base_ = integrate([&](double u) { return b(u).first * direction(c(u)); }, range);
  slope_ = integrate(
      [&](double u) {
        const Jet angle = c(u);
        return -a(u).value * angle.first * times_i(direction(angle));
      },
      range);
}

Pose Potentials::at(double u) const {
  return {value(base_, u), value(slope_, u)};
}

Pose Potentials::mean() const {
  const double width = range_.upper - range_.lower;
  return {value(base_.integral(), range_.upper) / width, value(slope_.integral(), range_.upper) / width};
}

}  // namespace metachron::paper
