#include "rod/beat_rows.hpp"

namespace metachron {

BeatRows::BeatRows(const CurvatureSeries& series)
    : joints_((series.joints() + block - 1) / block * block),
      terms_(series.terms()),
      values_(start_of(3, 1)) {
  for (int component = 0; component < 3; ++component) {
    for (int term = 0; term < terms_; ++term) {
      for (int joint = 0; joint < series.joints(); ++joint) {
        const double value = values_[start_of(component, term) + joint] =
            series.coefficient(joint, term)[component];
        beats_[component] |= term > 0 && value != 0;
      }
    }
  }
}

}  // namespace metachron
