#include "physics/body_contacts.hpp"

#include <Eigen/SparseCholesky>
#include <map>

namespace metachron {
namespace {

using namespace triples;

void add_plane_contacts(const Body& body, int number, const FluidSettings& fluid, double margin,
                        std::vector<BodyContact>& contacts) {
  const double film = body.drive()->film;
  for (const double up : {1.0, -1.0}) {
    const auto clearance = [&](const Triple& point) {
      return Clearance{up > 0 ? point[2] : fluid.layers.ceiling - point[2], {0, 0, up}};
    };
    if (!fluid.wall || !(clearance(body.position()).distance < 1.02 * body.shape().radius() + film + margin))
      continue;
    for (const auto& [point, gap] : narrow_gaps(body, clearance, film + margin))
      contacts.push_back(
          {{number, -1}, {SixVector{gap.normal, {}}.load_from(point - body.position())}, gap.distance, film});
  }
}

/// Those of one body's points with the other's surface. At least one of the two is free.
void add_contacts_of_pair(const Bodies& bodies, std::array<int, 2> pair, double margin,
                          std::vector<BodyContact>& contacts) {
  const Body &own = bodies.all[pair[0]], &other = bodies.all[pair[1]];
  const double film =
      std::max(own.is_free() ? own.drive()->film : 0, other.is_free() ? other.drive()->film : 0);
  const double reach = film + margin, bulge = 1.02 * own.shape().radius();
  if (own.holds_fluid() || bodies.clearance(pair[1], own.position(), reach + bulge).distance > reach + bulge)
    return;
  const auto clearance = [&](const Triple& point) { return bodies.clearance(pair[1], point, reach + bulge); };
  for (const auto& [point, gap] : narrow_gaps(own, clearance, reach)) {
    BodyContact contact{
        pair,
        {SixVector{gap.normal, {}}.load_from(point - own.position()),
         SixVector{-1 * gap.normal, {}}.load_from(bodies.image_near(pair[1], point) - other.position())},
        gap.distance,
        film};
    if (!own.is_free()) {
      std::swap(contact.bodies[0], contact.bodies[1]);
      std::swap(contact.loads[0], contact.loads[1]);
    }
    contacts.push_back(contact);
  }
}

}  // namespace

std::vector<BodyContact> find_body_contacts(const Bodies& bodies, const FluidSettings& fluid,
                                            std::span<const double> margins) {
  double most = 0;
  for (int body = 0; body < bodies.size(); ++body) {
    if (bodies.all[body].is_free()) most = std::max(most, margins[body] + bodies.all[body].drive()->film);
  }
  std::vector<BodyContact> contacts;
  for (int number = 0; number < bodies.size(); ++number) {
    const Body& body = bodies.all[number];
    if (!body.is_free()) continue;
    add_plane_contacts(body, number, fluid, margins[number], contacts);
    bodies.near({body.position(), 1.02 * body.shape().radius() + margins[number] + most}, [&](int other) {
      if (other == number) return;
      const double margin = margins[number] + margins[other];
      add_contacts_of_pair(bodies, {number, other}, margin, contacts);
      if (!bodies.all[other].is_free()) add_contacts_of_pair(bodies, {other, number}, margin, contacts);
    });
  }
  return contacts;
}

struct BodyContactForces::Factors : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> {};

BodyContactForces::BodyContactForces() : factors_(std::make_unique<Factors>()) {}
BodyContactForces::~BodyContactForces() = default;

void BodyContactForces::push(const BodyContact& contact, double force, std::span<SixVector> motions) const {
  for (int side = 0; side < 2 && contact.bodies[side] >= 0; ++side)
    motions[contact.bodies[side]] += mobilities_[contact.bodies[side]] * contact.loads[side].times(force);
}

double BodyContactForces::compliance(const BodyContact& at, const BodyContact& by) const {
  double sum = 0;
  for (int a = 0; a < 2; ++a) {
    for (int b = 0; b < 2 && at.bodies[a] >= 0; ++b) {
      if (at.bodies[a] == by.bodies[b]) sum += at.loads[a].dot(mobilities_[at.bodies[a]] * by.loads[b]);
    }
  }
  return sum;
}

/// The contacts of a flat face are not independent, so each gives way by a hair.
void BodyContactForces::factorise() {
  constexpr double hair = 1e-7;
  std::map<int, std::vector<int>> of_body;
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < std::ssize(pressing_); ++i) {
    const BodyContact& contact = contacts_[pressing_[i]];
    std::vector<int> earlier;
    for (const int body : contact.bodies) {
      if (body < 0 || mobilities_[body].rows[0][0] == 0) continue;
      std::ranges::copy(of_body[body], std::back_inserter(earlier));
      of_body[body].push_back(i);
    }
    std::ranges::sort(earlier);
    earlier.erase(std::unique(earlier.begin(), earlier.end()), earlier.end());
    for (const int k : earlier) entries.emplace_back(i, k, compliance(contact, contacts_[pressing_[k]]));
    entries.emplace_back(i, i, (1 + hair) * compliance(contact, contact));
  }
  Eigen::SparseMatrix<double> matrix(std::ssize(pressing_), std::ssize(pressing_));
  matrix.setFromTriplets(entries.begin(), entries.end());
  factors_->compute(matrix);
}

std::vector<double> BodyContactForces::forces_for(std::span<const double> rates,
                                                  std::span<const SixVector> motions) const {
  Eigen::VectorXd missing(pressing_.size());
  for (Index i = 0; i < missing.size(); ++i)
    missing[i] = (rates.empty() ? 0 : rates[pressing_[i]]) - contacts_[pressing_[i]].widening(motions);
  const Eigen::VectorXd forces = factors_->solve(missing);
  return {forces.begin(), forces.end()};
}

/// Projected Gauss–Seidel finds which contacts press. Their forces are then made exact, and any that would
/// pull is let go.
void BodyContactForces::solve(std::span<const BodyContact> contacts, std::span<const double> least_rates,
                              std::span<const SixMatrix> mobilities, std::span<SixVector> motions) {
  constexpr int most_sweeps = 500;
  constexpr double settled = 1e-7;
  contacts_ = contacts;
  mobilities_ = mobilities;
  pressing_.clear();
  if (contacts.empty()) return;
  std::vector<SixVector> tried(motions.begin(), motions.end());
  std::vector<double> forces(contacts.size());
  double first_change = 0, change = 1;
  for (int sweep = 0; sweep < most_sweeps && change > settled * first_change; ++sweep) {
    change = 0;
    for (std::size_t i = 0; i < contacts.size(); ++i) {
      const double missing = least_rates[i] - contacts[i].widening(tried);
      if (missing <= 0 && forces[i] == 0) continue;
      const double own = compliance(contacts[i], contacts[i]), more = std::max(missing / own, -forces[i]);
      push(contacts[i], more, tried);
      forces[i] += more;
      change = std::max(change, std::abs(more) * own);
    }
    if (sweep == 0) first_change = change;
  }
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    if (forces[i] > 0) pressing_.push_back(i);
  }
  while (!pressing_.empty()) {
    factorise();
    forces = forces_for(least_rates, motions);
    const auto weakest = std::ranges::min_element(forces);
    if (!(*weakest < 0)) break;
    pressing_.erase(pressing_.begin() + (weakest - forces.begin()));
  }
  for (std::size_t i = 0; i < pressing_.size(); ++i) push(contacts[pressing_[i]], forces[i], motions);
}

void BodyContactForces::hold(std::span<SixVector> motions) const {
  if (pressing_.empty()) return;
  const std::vector<double> forces = forces_for({}, motions);
  for (std::size_t i = 0; i < pressing_.size(); ++i) push(contacts_[pressing_[i]], forces[i], motions);
}

}  // namespace metachron
