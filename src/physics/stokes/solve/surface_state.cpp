#include "physics/stokes/solve/surface_state.hpp"

#include "rod/exchange.hpp"

namespace metachron {

SurfaceState::SurfaceState(const Carpet& carpet, const Physics& physics, const Surface& surface)
    : carpet_(carpet),
      surface_(surface),
      lever_(lever_of(physics)),
      sample_(surface.blank_sample()),
      history_(carpet.ranks(), surface.size(), 1) {}

double SurfaceState::stored_bytes() {
  return static_cast<double>((FlowHistory::record_size(1) + 4) * sizeof(double));
}

void SurfaceState::note_forces(std::span<const Triple> forces) {
  solved_.assign(forces.begin(), forces.end());
  Totals rates;
  for (std::size_t i = 0; i < forces.size(); ++i)
    rates = rates.plus(1, rates_of(surface_.positions()[i], forces[i], lever_));
  carpet_.ranks().reduce(rates.values, MPI_SUM);
  rates_of_rod_ = Totals{}.plus(1 / std::max(static_cast<double>(carpet_.total_rods()), 1.0), rates);
}

void SurfaceState::keep_forces() {
  sample_.forces = solved_;
  std::ranges::copy(surface_.positions(), sample_.positions.begin());
}

void SurfaceState::add_moments(Column<double> exchange) const {
  const Totals& rates = rates_of_rod_;
  exchange.set_triple(ExchangeLayout::body_moments,
                      {rates[Totals::moment_x], rates[Totals::moment_y],
                       lever_.kind == Lever::one ? rates[Totals::moment_z] : 0});
  exchange.set_triple(ExchangeLayout::body_moments + 3,
                      {rates[Totals::second_moment_x], rates[Totals::second_moment_y], 0});
}

std::vector<TermState> SurfaceState::states() {
  std::vector<TermState> states{
      {"force", 3, [this](Index local, auto row) { std::ranges::copy(sample_.forces[local], row.begin()); },
       [this](Index local, auto row) { std::ranges::copy(row, sample_.forces[local].begin()); }},
      {"history", FlowHistory::record_size(1), [this](Index local, auto row) { history_.save(local, row); },
       [this](Index local, auto row) { history_.load(local, row); }}};
  if (surface_.free_blobs() == nullptr) return states;
  states.push_back(
      {"position", 3,
       [this](Index local, auto row) { std::ranges::copy(sample_.positions[local], row.begin()); },
       [this](Index local, auto row) { std::ranges::copy(row, sample_.positions[local].begin()); }});
  return states;
}

}  // namespace metachron
