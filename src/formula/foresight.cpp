#include "formula/foresight.hpp"

#include <algorithm>
#include <optional>
#include <queue>

#include "formula/bounds.hpp"

namespace metachron {
namespace {

/// Relative to the time. No step is cut shorter, so that the clock still moves at a pole.
constexpr double least_look = 1e-12;

class Foresight {
 public:
  double next_look(const Formula& formula, const FormulaPoint& point, double end) {
    formula_ = &formula;
    point_ = point;
    box_ = box_of(point);
    const std::size_t count = formula.nodes().size();
    values_.resize(count);
    bounds_.resize(count);
    bands_.resize(count);

    const double start = point[Variable::t];
    bound({start, end});
    mark_what_counts();
    if (const double share = share_for_waves(); share < 1) return start + share * (end - start);
    look_at(start);
    std::ranges::transform(values_, bands_.begin(), [](double value) { return Interval{value, value}; });
    look_at(end);
    suspects_.clear();
    for (std::size_t i = 0; i < count; ++i) {
      bands_[i] = {std::min(bands_[i].low, values_[i]), std::max(bands_[i].high, values_[i])};
      if (counts_[i] != 0 && excess(i, bounds_[i]) > 0) suspects_.push_back(i);
    }
    if (suspects_.empty()) return end;

    widen_bands({start, end});
    return find_stray({start, end}).value_or(end);
  }

 private:
  void bound(const Interval& times) {
    box_[Variable::t] = times;
    bound_nodes(*formula_, box_, bounds_);
  }

  void look_at(double time) {
    point_[Variable::t] = time;
    formula_->evaluate_nodes(point_, values_);
  }

  double excess(std::size_t node, const Interval& values) const {
    return std::max(bands_[node].low - values.low, values.high - bands_[node].high);
  }

  /// The nodes that may affect the whole, within the times that were bounded last.
  void mark_what_counts() {
    const std::span nodes = formula_->nodes();
    counts_.assign(nodes.size(), 0);
    counts_.back() = 1;
    const auto is_zero = [&](int node) { return bounds_[node].low == 0 && bounds_[node].high == 0; };
    for (std::size_t i = nodes.size(); i-- > 0;) {
      const Operation operation = nodes[i].operation;
      if (counts_[i] == 0 || operand_count(operation) == 0 || bounds_[i].width() == 0) continue;
      const auto [a, b, c] = nodes[i].operands;
      const bool chooses = operation == Operation::select;
      counts_[a] = 1;
      if (!chooses || !is_zero(a)) counts_[b] = 1;
      if (!chooses || (bounds_[a].low <= 0 && bounds_[a].high >= 0)) counts_[c] = 1;
    }
  }

  /// Of the same times. A wave may count only in their later part, so they are at most halved.
  double share_for_waves() const {
    constexpr double most_angle = two_pi / 8, least_share = 0.5;
    double angle = most_angle;
    for (std::size_t i = 0; i < counts_.size(); ++i) {
      const Formula::Node& node = formula_->nodes()[i];
      if (counts_[i] == 0 || (node.operation != Operation::sin && node.operation != Operation::cos)) continue;
      if (const Interval& argument = bounds_[node.operands[0]]; argument.is_finite())
        angle = std::max(angle, argument.width());
    }
    return angle > 1.001 * most_angle ? std::max(most_angle / angle, least_share) : 1;
  }

  /// By a share of what each node does in the steps around this one. That lets a smooth extremum pass.
  void widen_bands(const Interval& times) {
    constexpr double share = 0.15, steps_around = 4;
    bound(
        {std::max(times.low - steps_around * times.width(), 0.0), times.high + steps_around * times.width()});
    for (std::size_t i = 0; i < bands_.size(); ++i) {
      const double margin = share * (bounds_[i].is_finite() ? bounds_[i] : bands_[i]).width();
      bands_[i] = {bands_[i].low - margin, bands_[i].high + margin};
    }
  }

  /// How far the bounds of a node are out, in widths of its band.
  double suspicion(std::size_t node) const {
    const double beyond = excess(node, bounds_[node]);
    return beyond > 0 ? beyond / bands_[node].width() : 0;
  }

  /// A time at which a suspect is outside its band, from the pieces whose bounds are furthest out. All
  /// suspects share the search, since each bound costs the whole formula. One that only seems to be out,
  /// however short the piece, is given up after so many halvings.
  std::optional<double> find_stray(const Interval& times) {
    constexpr int most_halvings = 200;
    struct Piece {
      double suspicion;
      Interval times;

      bool operator<(const Piece& other) const { return suspicion < other.suspicion; }
    };
    std::priority_queue<Piece> pieces;
    halvings_.assign(bounds_.size(), 0);
    const auto consider = [&](const Interval& piece) {
      bound(piece);
      double most = 0;
      for (const std::size_t node : suspects_) most = std::max(most, suspicion(node));
      if (most == 0) return;
      std::erase_if(suspects_, [&](std::size_t node) {
        return suspicion(node) == most && ++halvings_[node] > 2 * most_halvings;
      });
      if (piece.width() > least_look * piece.high) pieces.push({most, piece});
    };
    consider(times);
    while (!pieces.empty() && !suspects_.empty()) {
      const Interval piece = pieces.top().times;
      pieces.pop();
      const double middle = (piece.low + piece.high) / 2;
      look_at(middle);
      for (const std::size_t node : suspects_) {
        if (excess(node, {values_[node], values_[node]}) > 0) return middle;
      }
      consider({piece.low, middle});
      consider({middle, piece.high});
    }
    return std::nullopt;
  }

  const Formula* formula_ = nullptr;
  FormulaPoint point_;
  FormulaBox box_;
  std::vector<double> values_;
  std::vector<Interval> bounds_;
  std::vector<Interval> bands_;  ///< in which each node may move unseen
  std::vector<char> counts_;
  std::vector<std::size_t> suspects_;
  std::vector<int> halvings_;  ///< the halves in which each node was the furthest out
};

}  // namespace

double next_look(const Formula& formula, FormulaPoint point, double end) {
  if (!formula.uses().meets(of_time)) return end;
  thread_local Foresight foresight;
  const double start = point[Variable::t],
               soonest = start + std::max(least_look * start, 1e-15 * (end - start));
  while (end > soonest) {
    const double look = foresight.next_look(formula, point, end);
    if (look == end) break;
    end = std::max(look, soonest);
  }
  return end;
}

}  // namespace metachron
