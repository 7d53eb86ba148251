#include "physics/loads/loads.hpp"

#include "support/simd_targets.hpp"
// Highway reads the targets when it is first included.
#include "physics/loads/list-inl.hpp"
#include "rod/simd/load_set-inl.hpp"

namespace metachron {

std::vector<LoadKey> load_keys() {
  return HWY_NAMESPACE::keys_of(HWY_NAMESPACE::AllLoads{});
}

LoadSet load_set(const LoadSettings& settings) {
  return HWY_NAMESPACE::load_set_of(HWY_NAMESPACE::AllLoads{}, settings);
}

}  // namespace metachron
