#include <limits>

#include "app/bench/machine.hpp"
#include "app/bench/tally.hpp"
#include "rod/pack_rod.hpp"
#include "support/simd_targets.hpp"
// Highway reads the targets when it is first included.
#include "rod/simd/advance-inl.hpp"
#include "rod/simd/planar-inl.hpp"
#include "rod/simd/spatial-inl.hpp"

namespace metachron {
namespace {

template <class Model>
double count_for(const Chain& chain, const StepRule& rule) {
  std::vector<double> pack(PackLayout(chain).rows());
  std::vector<HWY_NAMESPACE::Work<Model>> workspace(3 * chain.beat.joints());
  start_rod(chain, {.frequency = 1}, {pack.data(), 1});
  HWY_NAMESPACE::advance_pack<Model, LoadList<>>(chain, rule, 1, 1, pack.data(), workspace.data());
  return Tally::take_count();
}

}  // namespace

double count_operations(const Chain& chain, const StepRule& rule) {
  return chain.model == RodModel::planar ? count_for<HWY_NAMESPACE::Planar<Tally>>(chain, rule)
                                         : count_for<HWY_NAMESPACE::Spatial<Tally>>(chain, rule);
}

}  // namespace metachron
