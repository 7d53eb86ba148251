#include "app/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace metachron {

void Comparison::observe(const RodSource& rods, double time) {
  RodSample sample(plan_.deck.rod.segments);
  double largest = 0;
  carpet_.ranks().together([&] {
    for (Index local = 0; local < carpet_.local_rods(); ++local) {
      rods.sample(local, sample);
      largest = std::max(largest, std::ranges::max(sample.difference));
    }
  });
  times_.push_back(time);
  differences_.push_back(carpet_.ranks().max(largest));
}

double Comparison::seconds(int member) const {
  return earlier_seconds_[member] + carpet_.ranks().max(pair_.members()[member].activity.seconds());
}

void Comparison::save(StateParts& parts) const {
  std::vector<double> state{seconds(0), seconds(1)};
  for (std::size_t i = 0; i < times_.size(); ++i) state.insert(state.end(), {times_[i], differences_[i]});
  parts[name()] = std::move(state);
}

void Comparison::start(const StateParts& parts) {
  const std::span state = saved_part(parts, name());
  if (state.empty()) return;
  earlier_seconds_ = {state[0], state[1]};
  for (std::size_t i = 2; i < state.size(); i += 2) {
    times_.push_back(state[i]);
    differences_.push_back(state[i + 1]);
  }
}

void Comparison::finish() {
  if (times_.empty()) return;
  const double largest = std::ranges::max(differences_), length = plan_.deck.rod.length;
  nlohmann::ordered_json document{{"max_position_difference", largest}, {"rod_length", length}};
  log_.print(fmt::format("\n{:<16}{:>10}{:>12}", "stepper", "steps", "seconds"));
  for (int i = 0; i < 2; ++i) {
    const auto& [stepper, activity] = pair_.members()[i];
    const Index steps = stepper->progress().steps;
    const double spent = seconds(i);
    document[activity.name()] = {{"steps", steps}, {"seconds", spent}, {"kernel", stepper->kernel()}};
    log_.print(fmt::format("{:<16}{:>10}{:>12.4g}", activity.name(), steps, spent));
  }
  log_.print(fmt::format("They differ by at most {:.3g}, or {:.3g} rod lengths.", largest, largest / length));
  document["time"] = times_;
  document["position_difference"] = differences_;
  carpet_.ranks().on_first([&] { directory_.write("compare.json", document.dump(2) + "\n"); });
}

}  // namespace metachron
