#include "physics/beat/signal.hpp"

#include <Eigen/Cholesky>
#include <complex>

#include "physics/beat/fourier.hpp"

namespace metachron {

Signal::Signal(const std::vector<double>& times, const std::vector<Turns>& shapes) {
  constexpr Index places = 8;
  std::vector<Index> reaches(shapes.size());
  std::ranges::transform(shapes, reaches.begin(), [](const Turns& turns) { return turns.cols(); });
  std::ranges::sort(reaches);
  const Index reach = reaches[reaches.size() / 8];
  angles_.resize(2 * places, std::ssize(shapes));
  std::vector<double> steps;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    if (k > 0) steps.push_back(times[k] - times[k - 1]);
    if (shapes[k].cols() < reach) continue;
    for (Index place = 0; place < places; ++place) {
      angles_.block<2, 1>(2 * place, std::ssize(times_)) =
          shapes[k].leftCols(1 + (reach - 1) * (place + 1) / places).rowwise().sum();
    }
    times_.push_back(times[k] - times[0]);
  }
  angles_.conservativeResize(Eigen::NoChange, std::ssize(times_));
  std::ranges::sort(steps);
  step = steps[steps.size() / 2];
  span = times.back() - times[0];
  centre();
}

void Signal::centre() {
  angles_.colwise() -= Eigen::VectorXd(angles_.rowwise().mean());
  variance = angles_.squaredNorm() / static_cast<double>(size());
}

double Signal::change_over(double lag) const {
  double sum = 0, count = 0;
  for (Index k = 0, m = 0; k < size() && times_[k] + lag <= times_.back() + 1e-6 * step; ++k) {
    while (m + 2 < size() && times_[m + 1] < times_[k] + lag) ++m;
    const double gap = times_[m + 1] - times_[m], share = (times_[k] + lag - times_[m]) / gap;
    if (gap > 2.5 * step && std::min(share, 1 - share) > 1e-6) continue;
    sum += ((1 - share) * angles_.col(m) + share * angles_.col(m + 1) - angles_.col(k)).squaredNorm();
    count += 1;
  }
  return count > 0 ? sum / (2 * count * variance) : HUGE_VAL;
}

double Signal::unexplained(double period, double end) const {
  const int harmonics = std::clamp(static_cast<int>(period / step / 4), 1, 5);
  const Index count = std::ranges::upper_bound(times_, end) - times_.begin();
  Eigen::MatrixXd terms(2 * harmonics + 1, count);
  for (Index k = 0; k < count; ++k) terms.col(k) = fourier_terms(harmonics, two_pi * times_[k] / period);
  Eigen::MatrixXd gram = terms * terms.transpose();
  gram.diagonal().array() += 1e-9 * static_cast<double>(count);
  const Eigen::MatrixXd moments = terms * angles_.leftCols(count).transpose();
  return 1 - gram.llt().solve(moments).cwiseProduct(moments).sum() / angles_.leftCols(count).squaredNorm();
}

Eigen::VectorXcd Signal::amplitudes(double period, double time) const {
  Eigen::VectorXcd sum = Eigen::VectorXcd::Zero(angles_.rows());
  for (Index k = std::ranges::lower_bound(times_, time - period) - times_.begin();
       k < size() && times_[k] < time + period; ++k) {
    const double window = 1 + std::cos(pi * (times_[k] - time) / period);
    sum += angles_.col(k) * std::polar(window, -two_pi * times_[k] / period);
  }
  return sum;
}

std::vector<Pair> Signal::jolts() const {
  const auto rate = [&](Index k) -> Eigen::VectorXd {
    return (angles_.col(k + 1) - angles_.col(k)) / (times_[k + 1] - times_[k]);
  };
  std::vector<Pair> found;
  for (Index k = 1; k + 2 < size(); ++k)
    found.push_back({(times_[k] + times_[k + 1]) / 2, (rate(k) - (rate(k - 1) + rate(k + 1)) / 2).norm()});
  return found;
}

Signal Signal::part(double from, double to, double cut, double delay) const {
  const auto first = std::ranges::lower_bound(times_, from), last = std::ranges::upper_bound(times_, to);
  Signal own;
  for (const double time : std::span(first, last))
    own.times_.push_back(time - *first + (time > cut ? delay : 0));
  own.angles_ = angles_.middleCols(first - times_.begin(), last - first);
  own.step = step;
  own.span = own.times_.back();
  own.centre();
  return own;
}

}  // namespace metachron
