#include "steppers/pack_sampler.hpp"

#include "rod/pack_rod.hpp"
#include "support/error.hpp"

namespace metachron {

PackSampler::PackSampler(const Chain& chain, const Kernel& kernel, const PackVector& state, Index window)
    : chain_(chain),
      kernel_(kernel),
      state_(state),
      window_(window),
      workspace_(kernel.workspace_size(chain)),
      table_(SampleLayout::rows(chain.segments()) * kernel.width),
      rods_(std::min(window, state.lanes()), RodSample(chain.segments())) {}

void PackSampler::sample(Index lane, const Root& root, RodSample& sample) {
  const LocalArray<const double> array(state_);
  if (const Index first = lane - lane % window_; first != first_lane_) {
    first_lane_ = first;
    sample_window(array);
  }
  sample = rods_[lane - first_lane_];
  const Column<const double> column = state_.column(array, lane);
  const Triple base = column.triple(PackLayout::root);
  for (Triple& node : sample.position) node = triples::operator+(node, base);
  sample.phase =
      phase_angle(root.frequency * column[PackLayout::time] + root.phase + column[PackLayout::lead]);
  if (!chain_.motors) return;
  const StrokeClock clock = read_clock(column, PackLayout(chain_).stroke_clock());
  sample.phase = phase_angle(clock.phase());
  sample.frequency = clock.frequency() * column[PackLayout::frequency];
}

void PackSampler::sample_window(const LocalArray<const double>& array) {
  const int segments = chain_.segments();
  for (Index lane = first_lane_; lane < std::min(first_lane_ + window_, state_.lanes()); ++lane) {
    const Index place = lane % kernel_.width;
    if (place == 0)
      kernel_.sample(chain_, state_.pack(array, lane / kernel_.width), table_.data(), workspace_.data());
    const Column<const double> column{table_.data() + place, kernel_.width};
    RodSample& rod = rods_[lane - first_lane_];
    for (int j = 0; j < segments; ++j) {
      rod.position[j + 1] = column.triple(SampleLayout::position(j));
      rod.velocity[j + 1] = column.triple(SampleLayout::velocity(j));
      rod.curvature[j] = column.triple(SampleLayout::curvature(j));
      rod.force[j] = column.triple(SampleLayout::force(j));
    }
    rod.velocity[0] = column.triple(SampleLayout::base_velocity);
    rod.base_load = {column.triple(SampleLayout::base_force), column.triple(SampleLayout::base_moment)};
    rod.elastic_energy = column[SampleLayout::elastic_energy];
    rod.kinetic_energy = column[SampleLayout::kinetic_energy];
    rod.power = column[SampleLayout::power];
    const double time = state_.column(array, lane)[PackLayout::time];
    if (column[SampleLayout::formula_fault] != 0 && time < std::numeric_limits<double>::max() &&
        !std::isfinite(rod.power + rod.elastic_energy)) {
      first_lane_ = -1;
      throw Error(ExitCode::numerics, formula_fault_of(chain_, column[SampleLayout::formula_fault], time));
    }
  }
}

}  // namespace metachron
