#pragma once

#include "body/scenery.hpp"
#include "deck/output_settings.hpp"
#include "measure/mean_flows.hpp"
#include "output/instrument.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The force of the fluid on a body's surface, and its torque about the body's centre.
using BodyLoad = std::array<double, 6>;

/// Collective. For each body; none without a Stokes flow.
std::vector<BodyLoad> body_loads(const Problem& problem, const Carpet& carpet, const RodSource& rods);

/// The names of the first body's: body_force_x and so on. If the wall cuts it, body_force_z is left out,
/// since that depends on the zero of the pressure.
std::vector<std::string> load_columns(const Problem& problem);
Figures named_load(const Problem& problem, const std::vector<BodyLoad>& loads);

/// Those of the first free body's place and motion: body_x and so on. None if all are held.
std::vector<std::string> motion_columns(const Problem& problem);

/// Writes the bodies' surfaces once, and adds their places, motions and loads to each frame. If some are
/// free, so it does with the surfaces' vertices.
class BodyMeter : public Observer, public Instrument {
 public:
  BodyMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet,
            OutputDirectory& directory);

  const char* name() const override { return "bodies"; }
  Cadence cadence() const override { return {problem_.time.end, problem_.time.end}; }
  void observe(const RodSource& /*rods*/, double /*time*/) override {}
  void start(const StateParts& parts) override;

  static double bytes_per_frame(const Problem& problem);

  std::vector<std::string> columns() const override;
  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void conclude(Series& series, double time) override;
  void write_indexes(OutputDirectory& directory, const FrameList& frames) const override;

 private:
  const Problem& problem_;
  const Carpet& carpet_;
  OutputDirectory& directory_;
  Storage storage_;  ///< of the stresses at the vertices
  Index vertices_ = 0, faces_ = 0;
  std::optional<Scenery> scenery_;  ///< if it moves
  Figures row_;
};

}  // namespace metachron
