#include "app/converge/study.hpp"

#include <fmt/format.h>

#include <cmath>

namespace metachron {
namespace {

/// A key, and the factor on it that should leave a quarter of its error.
struct Refinement {
  const char* key;
  double value, factor;
  bool is_relative_error = false;  ///< which falls anew, by chance, whenever another key changes
};

std::vector<Refinement> refinements_of(const Deck& deck) {
  std::vector<Refinement> all{deck.time.step ? Refinement{"time.step", *deck.time.step, 0.5}
                                             : Refinement{"time.tolerance", deck.time.tolerance, 0.25}};
  if (deck.carpet.rods() == 0 && !deck.travels()) all.clear();
  if (deck.fluid.model == FluidModel::stokes)
    all.push_back({"fluid.tolerance", deck.fluid.tolerance, 0.25, true});
  if (deck.surface.summary.count > 0) all.push_back({"fluid.body_resolution", deck.fluid.body_resolution, 2});
  if (deck.carpet.rods() == 0) return all;
  if (deck.contact.is_on()) all.push_back({"contact.overlap", deck.contact.overlap, 0.25});
  all.push_back({"rod.segments", static_cast<double>(deck.rod.segments), 2});
  return all;
}

class Study {
 public:
  Study(const Deck& deck, const Pace& pace, double accuracy, Trials& trials)
      : deck_(deck), pace_(pace), accuracy_(accuracy), trials_(trials) {}

  Conclusion conclude() {
    const std::vector<Refinement> refinements = refinements_of(deck_);
    for (const Refinement& each : refinements) keys_[each.key] = each.value;
    settle();
    for (const Refinement& each : refinements) refine(each, &each == &refinements.back());
    return result_;
  }

 private:
  static constexpr std::size_t least_beats = 4;
  static constexpr int most_refinements = 5;
  /// Of the accuracy: what each key but the last may add to the error, and what the advice allows each.
  static constexpr double share_of_key = 0.15, share_of_advice = 0.5;

  bool all_means(const std::function<bool(const std::string& mean, double scale)>& holds) const {
    return std::ranges::all_of(result_.scales,
                               [&](const auto& each) { return holds(each.first, each.second); });
  }

  bool has_settled(const Trial& trial) const {
    if (trial.periods < pace_.periods) return false;
    const bool is_long = trial.periods >= pace_.most_periods() / 8;
    if (trial.beats.size() < least_beats) return is_long && trial.beats.empty();
    return std::ranges::all_of(trial.scales, [&](const auto& each) {
      const BeatEstimate estimate(trial.beats_of(each.first));
      return estimate.error <= share_of_key * accuracy_ * each.second || (is_long && !estimate.creeps);
    });
  }

  /// Runs the deck as it is, for as many beats as it needs. All later trials run as long.
  void settle() {
    base_ = trials_.run(keys_, [&](const Trial& trial) { return has_settled(trial); });
    if (base_.beats.size() < least_beats) {
      throw SharedError(
          ExitCode::bad_input,
          fmt::format("{}: some rod has no steady beat by t = {:.6g}, so there are no means. If "
                      "it starts slowly, raise time.end; or give output.period.",
                      deck_.file.string(), base_.periods * pace_.period));
    }
    result_.scales = base_.scales;
    Finding& finding = result_.findings.emplace_back();
    const int first = base_.periods + 1 - static_cast<int>(base_.beats.size());
    int settled = first;
    for (const auto& [mean, scale] : result_.scales) {
      const std::vector<double> beats = base_.beats_of(mean);
      const BeatEstimate estimate(beats);
      result_.means[mean] = estimate;
      result_.scatter[mean] = estimate.scatter;
      finding.error[mean] = estimate.error;
      finding.bias[mean] = beats[std::max(pace_.periods - first, 0)] - estimate.value;
      for (int beat = 0; beat < std::ssize(beats); ++beat) {
        if (std::abs(beats[beat] - estimate.value) > share_of_advice * accuracy_ * scale)
          settled = std::max(settled, std::min(first + beat + 1, base_.periods));
      }
    }
    finding.key = "time.end";
    finding.in_deck = deck_.time.end;
    finding.finest = base_.periods * pace_.period;
    finding.advised = settled > pace_.periods ? settled * pace_.period : deck_.time.end;
  }

  /// The results at one key's values, from the deck's on.
  struct Ladder {
    std::vector<Trial> trials;

    double at(std::size_t level, const std::string& mean) const {
      return BeatEstimate(trials[level].beats_of(mean)).value;
    }
    double noise(const std::string& mean) const {
      return std::hypot(BeatEstimate(trials.back().beats_of(mean)).noise,
                        BeatEstimate(trials[trials.size() - 2].beats_of(mean)).noise);
    }
    Estimate limit(const std::string& mean) const {
      if (trials.size() == 1) return {at(0, mean), 0};
      std::vector<double> changes;
      for (std::size_t level = 1; level < trials.size(); ++level)
        changes.push_back(at(level, mean) - at(level - 1, mean));
      const Estimate remainder = remainder_after(changes, noise(mean));
      return {at(0, mean) + remainder.value, remainder.error};
    }
  };

  /// Refines one key until its error is small, or is lost in the scatter between beats.
  Ladder climb(const Refinement& refinement, bool is_last, Finding& finding) {
    Ladder ladder{{base_}};
    const auto is_enough = [&](const std::string& mean, double scale) {
      const double goal = accuracy_ * scale, left = is_last ? goal - result_.means.at(mean).error : 0;
      return ladder.limit(mean).error <= std::max({share_of_key * goal, 0.9 * left, ladder.noise(mean)});
    };
    Figures keys = keys_;
    for (int level = 0; level < most_refinements && (level == 0 || !all_means(is_enough)); ++level) {
      keys[refinement.key] *= refinement.factor;
      Trial trial = trials_.run(keys, [&](const Trial& each) { return each.periods >= base_.periods; });
      if (trial.beats.size() < least_beats) {
        finding.failure = fmt::format("{} = {:g} gives no means: {}", refinement.key, keys[refinement.key],
                                      trial.failure.empty() ? "some rod does not beat." : trial.failure);
        break;
      }
      ladder.trials.push_back(std::move(trial));
      finding.finest = keys[refinement.key];
    }
    return ladder;
  }

  void refine(const Refinement& refinement, bool is_last) {
    Finding& finding = result_.findings.emplace_back();
    finding.key = refinement.key;
    finding.in_deck = finding.finest = refinement.value;
    const Ladder ladder = climb(refinement, is_last, finding);
    const std::size_t finest = ladder.trials.size() - 1;

    // Beyond the finest level, each further one is taken to leave a quarter.
    const auto first_within = [&](double share) {
      std::size_t level = 0;
      const auto is_within = [&](const std::string& mean, double scale) {
        const double off = ladder.at(std::min(level, finest), mean) - ladder.limit(mean).value;
        return std::abs(off) * std::pow(0.25, level - std::min(level, finest)) <=
               std::max(share * accuracy_ * scale, finest > 0 ? ladder.noise(mean) : 0);
      };
      while (level < finest + most_refinements && !all_means(is_within)) ++level;
      return level;
    };
    finding.advised = refinement.value * std::pow(refinement.factor, first_within(share_of_advice));

    // Later keys are refined from a value of this one that is nearly right, so that their errors hardly mix.
    std::size_t kept = std::min(first_within(1), finest);
    while (refinement.is_relative_error && kept < finest &&
           refinement.value * std::pow(refinement.factor, kept) > share_of_key * accuracy_)
      ++kept;
    for (const auto& [mean, scale] : result_.scales) {
      const Estimate limit = ladder.limit(mean);
      const double bias = finding.bias[mean] = ladder.at(0, mean) - limit.value;
      finding.error[mean] = limit.error + (scale > 0 ? std::abs(bias) * left_off_[mean] / scale : 0);
      result_.means[mean].value -= bias;
      result_.means[mean].error += finding.error[mean];
      left_off_[mean] += std::abs(ladder.at(kept, mean) - limit.value);
    }
    keys_[refinement.key] *= std::pow(refinement.factor, kept);
    base_ = ladder.trials[kept];
  }

  const Deck& deck_;
  const Pace pace_;
  const double accuracy_;
  Trials& trials_;
  Figures keys_;      ///< from which the next key is refined
  Trial base_;        ///< their result
  Figures left_off_;  ///< by how much the keys so far leave that off
  Conclusion result_;
};

}  // namespace

Conclusion study_deck(const Deck& deck, const Pace& pace, double accuracy, Trials& trials) {
  return Study(deck, pace, accuracy, trials).conclude();
}

}  // namespace metachron
