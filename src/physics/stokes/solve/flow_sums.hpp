#pragma once

#include <list>

#include "physics/stokes/solve/flow_plan.hpp"

namespace metachron {

/// The full and the rough sum of a FlowPlan. If the blobs travel, the sums are planned anew as they spread or
/// rise. The plan depends only on where they are, so a restart finds the same one.
class FlowSums {
 public:
  /// Collective.
  FlowSums(const Ranks& ranks, const FlowPlan& plan, bool blobs_travel);

  /// Collective.
  void place(std::span<const Triple> points);

  const std::string& method() const { return sums_.front().full.method(); }
  bool has_rough() const { return rough_.has_value(); }
  Mobility& full() { return sums_.front().full; }
  /// The full one, if there is no other.
  Mobility& rough() { return has_rough() ? sums_.front().rough.value() : full(); }

 private:
  struct Sums {
    Triple growth;  ///< of the planned domain, along each axis
    Mobility full;
    std::optional<Mobility> rough;
  };

  Triple growth_for(const Box& box) const;
  void use(const Triple& growth);

  Ranks ranks_;
  Mobility::Settings full_;
  std::optional<Mobility::Settings> rough_;
  bool blobs_travel_;
  /// The present ones, and those before, to which a beat may soon return.
  std::list<Sums> sums_;
};

}  // namespace metachron
