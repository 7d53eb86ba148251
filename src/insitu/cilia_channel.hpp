#pragma once

#include "carpet/carpet.hpp"
#include "insitu/channel_source.hpp"
#include "rod/settings.hpp"

namespace metachron {

/// The channel "cilia": each of this rank's rods as a polyline.
class CiliaChannel : public ChannelSource {
 public:
  /// Collective. `frequency` is that of the beat, or zero if there is none.
  CiliaChannel(const Carpet& carpet, const RodSettings& rod, double frequency, bool has_base_loads,
               std::vector<TermField> term_fields);

  const char* name() const override { return "cilia"; }
  Channel blank() const override;
  Channel fill(const RodSource& rods, double time) override;

 private:
  Channel assemble(const std::function<void(Index, RodSample&)>& sample_rod) const;
  void fill_nodes(const TermField& field, std::span<double> nodes) const;

  const Carpet& carpet_;
  int segments_;
  double length_;
  double frequency_;
  bool has_base_loads_;
  std::vector<TermField> term_fields_;
  std::vector<double> radii_;  ///< at each node
  std::vector<double> root_bounds_;
};

}  // namespace metachron
