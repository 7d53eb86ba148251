#include "measure/beat_track.hpp"

#include <algorithm>
#include <cmath>

#include "support/triples.hpp"

namespace metachron {

using namespace triples;

/// The polynomial through up to four samples, in Newton's form.
class BeatTrack::Interpolant {
 public:
  void add(Sample sample) {
    for (int k = 0; k < size_; ++k) {
      const double scale = 1 / (sample.time - terms_[k].time);
      sample.rates = scale * (sample.rates - terms_[k].rates);
      sample.cycles = scale * (sample.cycles - terms_[k].cycles);
    }
    terms_[size_++] = sample;
  }

  double last_time() const { return terms_[size_ - 1].time; }

  Sample at(double time) const {
    Sample sum{time, {}, 0};
    for (int k = size_ - 1; k >= 0; --k) {
      sum.rates = terms_[k].rates + (time - terms_[k].time) * sum.rates;
      sum.cycles = terms_[k].cycles + (time - terms_[k].time) * sum.cycles;
    }
    return sum;
  }

  /// By Gauss's rule with two points, which is exact for a cubic.
  Triple integral(double from, double to) const {
    const double middle = (from + to) / 2, half = (to - from) / 2, offset = half * std::numbers::inv_sqrt3;
    return half * (at(middle - offset).rates + at(middle + offset).rates);
  }

 private:
  std::array<Sample, 4> terms_{};
  int size_ = 0;
};

void BeatTrack::add(double time, double angle, double frequency, const Triple& rates) {
  Sample now{time, rates, 0};
  if (marks_passed_ == 0) {
    marks_[0].time = time;
    marks_passed_ = 1;
  } else {
    const double expected = frequency * (time - past_[0].time);
    now.cycles = past_[0].cycles + expected + std::remainder((angle - angle_) / two_pi - expected, 1.0);
    integrate_to(now);
  }
  past_ = {now, past_[0], past_[1]};
  smooth_samples_ = std::min<double>(smooth_samples_ + 1, past_.size());
  angle_ = angle;
}

void BeatTrack::integrate_to(const Sample& now) {
  /// Samples that are closer than this share of the interval would magnify their errors.
  constexpr double least_gap = 0.2;
  /// A mark that is missed by less than this share of the interval is missed by rounding, or by a time.end
  /// that was typed with few digits.
  constexpr double overshoot = 0.05;

  const Sample& last = past_[0];
  const double interval = now.time - last.time, advance = now.cycles - last.cycles;
  Interpolant curve;
  curve.add(now);
  curve.add({last.time, smooth_samples_ > 0 ? last.rates : now.rates, last.cycles});
  for (int k = 1; k < smooth_samples_; ++k) {
    if (curve.last_time() - past_[k].time >= least_gap * interval) curve.add(past_[k]);
  }

  const double reached = advance > 0 ? std::floor((now.cycles + overshoot * advance) * marks_per_beat) : 0;
  for (marks_passed_ = std::max(marks_passed_, reached - marks_per_beat - 1); marks_passed_ <= reached;
       ++marks_passed_) {
    // Chord iterations find when the phase passed the mark; the first is exact for a steady one.
    double time = last.time;
    for (int iteration = 0; iteration < 3; ++iteration) {
      time += (marks_passed_ / marks_per_beat - curve.at(time).cycles) * interval / advance;
      time = std::clamp(time, last.time, now.time + overshoot * interval);
    }
    marks_[static_cast<Index>(marks_passed_) % std::ssize(marks_)] = {
        time, integral_ + curve.integral(last.time, time)};
  }
  integral_ = integral_ + curve.integral(last.time, now.time);
}

Triple BeatTrack::mean_until(Index mark_number) const {
  const Mark &start = mark(mark_number - marks_per_beat), &end = mark(mark_number);
  return (1 / (end.time - start.time)) * (end.integral - start.integral);
}

std::optional<Triple> BeatTrack::mean() const {
  const auto latest = static_cast<Index>(marks_passed_) - 1;
  if (latest < marks_per_beat) return std::nullopt;
  const Triple at_mark = mean_until(latest);
  // The first beat holds the jolt of the start, which says nothing of the trend.
  if (latest < marks_per_beat + 2) return at_mark;
  const double beyond = std::max(past_[0].cycles * marks_per_beat - static_cast<double>(latest), 0.0);
  return at_mark + beyond * (at_mark - mean_until(latest - 1));
}

}  // namespace metachron
