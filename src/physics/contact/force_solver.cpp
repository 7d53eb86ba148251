#include "physics/contact/force_solver.hpp"

#include <cmath>
#include <numeric>

#include "rod/response_kernels.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

std::span<double> numbers_of(std::vector<Double4>& sums) {
  return {reinterpret_cast<double*>(sums.data()), 4 * sums.size()};
}

}  // namespace

ForceSolver::ForceSolver(const Ranks& ranks, Index rods, int segments, Freedom freedom)
    : ranks_(ranks),
      nodes_(segments + 1),
      factors_(rods, segments, freedom),
      compliances_(rods * nodes_),
      given_forces_(rods * nodes_),
      field_(Index{6} * segments * factors_.width()),
      scratch_(field_.size()) {}

void ForceSolver::take_factors(double beta) {
  stiffness_ = factors_.drag_unit() / beta;
  has_compliances_ = false;
}

void ForceSolver::follow(MovingBases& bases, const Paths& paths) {
  bases_ = &bases;
  base_.resize(Index{36} * factors_.width());
  if (do_bases_move()) kept_forces_.resize(factors_.packs() * std::ssize(field_));
  if (bases.bodies() == nullptr) return;
  (bodies_ ? *bodies_ : bodies_.emplace()).follow(bases, paths, factors_.drag_unit());
  body_loads_.resize(bases.bodies()->size());
}

float ForceSolver::compliance_of(std::size_t contact) const {
  const auto [own, other] = gives_[contact];
  return own * own + other * other + (bodies_ ? bodies_->compliance(contact) : 0);
}

void ForceSolver::find_compliances(bool with_bases, std::vector<NodeCompliance>& nodes) {
  const Index width = factors_.width();
  for (Index pack = 0; pack < factors_.packs(); ++pack) {
    if (with_bases) bases_->give_compliances(factors_, pack, base_.data());
    response_kernels().own_compliance(factors_.factors(pack), nodes_ - 1, factors_.freedom(),
                                      with_bases ? base_.data() : nullptr, field_.data());
    for (Index lane = 0, rod = pack * width; lane < width && rod < factors_.rods(); ++lane, ++rod) {
      for (Index j = 0; j + 1 < nodes_; ++j) {
        for (int c = 0; c < 6; ++c) nodes[rod * nodes_ + j + 1][c] = field_[(6 * j + c) * width + lane];
      }
      constexpr std::array root_entries{0, 1, 2, 7, 8, 14};
      for (int c = 0; with_bases && c < 6; ++c)
        nodes[rod * nodes_][c] = base_[root_entries[c] * width + lane];
    }
  }
}

void ForceSolver::find_compliances() {
  const bool are_carried = do_bases_move() && bases_->kind() == RodBase::carried;
  find_compliances(do_bases_move() && !are_carried, compliances_);
  has_compliances_ = true;
  if (!are_carried) return;
  std::vector<NodeCompliance>& added = bodies_.value().compliances();
  added.resize(factors_.rods() * nodes_);
  find_compliances(true, added);
  for (std::size_t node = 0; node < added.size(); ++node) {
    for (int c = 0; c < 6; ++c) added[node][c] -= compliances_[node][c];
  }
}

void ForceSolver::find_gives(std::span<const Contact> contacts) {
  resize_scratch(gives_, contacts.size());
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    const Contact& contact = contacts[i];
    gives_[i] = {give_of(contact, 0, compliances_),
                 contact.partner == the_wall ? 0 : give_of(contact, 1, compliances_)};
  }
}

double ForceSolver::misfit(std::span<const Contact> contacts, GhostRods& ghosts) {
  if (ranks_.max(static_cast<double>(contacts.size())) == 0) return 0;
  if (!has_compliances_) find_compliances();
  ghosts.share(compliances_, nodes_);
  ranks_.together([&] { find_gives(contacts); });
  if (bodies_) bodies_->find_gives(contacts, ghosts, gives_);
  double largest = 0;
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    // A linear answer may leave a contact pulling a little, which the next solve undoes.
    constexpr double weight_of_pull = 0.1;
    const double deflection = compliance_of(i) * contacts[i].force / stiffness_;
    largest =
        std::max(largest, std::abs(std::min<double>(
                              contacts[i].gap, deflection < 0 ? weight_of_pull * deflection : deflection)));
  }
  return ranks_.max(largest);
}

/// Fills in the chosen contacts' sites and compliances, and zeroes the rest.
void ForceSolver::set_up(std::span<const Contact> contacts, GhostRods& ghosts) {
  ranks_.together([&] {
    const Index count = (std::ssize(chosen_) / ContactColumns::batch + 1) * ContactColumns::batch;
    const auto wall = static_cast<std::int32_t>(ghosts.all_rods() * nodes_);
    resize_scratch(numbers_, 7 * count);
    std::ranges::fill(numbers_, 0);
    resize_scratch(sites_, count);
    resize_scratch(rods_, chosen_.size());
    resize_scratch(pressing_, count + ContactColumns::batch);
    const auto column = [&](int i) { return &numbers_[i * count]; };
    columns_ = {count,     sites_.data(), column(0), column(1), column(2),
                column(3), column(4),     column(5), column(6), pressing_.data()};
    for (std::size_t i = 0; i < chosen_.size(); ++i) {
      const auto& [partner, node, share, normal, gap, force] = contacts[chosen_[i]];
      sites_[i] = {
          Float4{normal[0], normal[1], normal[2], 0}, {node[0], partner == the_wall ? wall : node[1]}, share};
      rods_[i] = {sites_[i].node[0] / nodes_, sites_[i].node[1] / nodes_};
      columns_.compliance[i] = compliance_of(chosen_[i]);
    }
    std::fill(sites_.begin() + std::ssize(chosen_), sites_.end(), ContactSite{Float4{}, {wall, wall}, {}});
    const Index on_bodies = bodies_ ? bodies_->number_nodes(contacts, chosen_, wall + nodes_, sites_) + 1 : 0;
    motion_.assign(wall + nodes_ + on_bodies, Float4{});
    sums_.assign(motion_.size(), Double4{});
  });
  find_moving(ghosts);
}

/// Notes the packs and the ghosts that have chosen contacts.
void ForceSolver::find_moving(GhostRods& ghosts) {
  loads_.assign(ghosts.all_rods() + 1, 0);
  for (const auto& [own, other] : rods_) loads_[own] = loads_[other] = 1;
  ghosts_ = ghosts.narrowed(std::vector<char>(loads_.begin(), loads_.end()));
  ghosts_->collect(loads_, 1);
  may_move_.assign(factors_.packs(), do_bases_move() ? 1 : 0);
  for (Index rod = 0; rod < factors_.rods(); ++rod) {
    if (loads_[rod] > 0) may_move_[rod / factors_.width()] = 1;
  }
}

/// Finds the motion that the forces add to that of the given ones.
void ForceSolver::move_rods() {
  const SolverKernels& kernels = solver_kernels();
  kernels.press(columns_, sums_.data());
  ghosts_->collect(numbers_of(sums_), Index{4} * nodes_);
  if (bases_ != nullptr) move_bases();
  for (Index pack = 0; pack < factors_.packs(); ++pack) {
    if (may_move_[pack] == 0) continue;
    const Index first = pack * factors_.width(), node = first * nodes_;
    const auto rods = static_cast<int>(std::min<Index>(factors_.width(), factors_.rods() - first));
    float* const field = do_bases_move() ? &kept_forces_[pack * std::ssize(field_)] : field_.data();
    if (do_bases_move()) {
      bases_->give_motions(factors_, pack, base_.data());
      for (Index lane = 0; lane < rods; ++lane) {
        for (int c = 0; c < 3; ++c) motion_[node + lane * nodes_][c] = base_[c * factors_.width() + lane];
      }
    } else {
      kernels.take_forces(nodes_ - 1, rods, &sums_[node], &given_forces_[node], field);
    }
    response_kernels().comply(factors_.factors(pack), nodes_ - 1, factors_.freedom(), field, scratch_.data(),
                              do_bases_move() ? base_.data() : nullptr);
    kernels.give_motion(nodes_ - 1, rods, field, &motion_[node]);
  }
  ghosts_->share(motion_, nodes_);
}

/// Finds how the bases and the bodies answer the forces. If the bases move, it leaves the forces in
/// `kept_forces_`.
void ForceSolver::move_bases() {
  const Index width = factors_.width();
  for (Index pack = 0; do_bases_move() && pack < factors_.packs(); ++pack) {
    const Index first = pack * width, node = first * nodes_;
    const auto rods = static_cast<int>(std::min(width, factors_.rods() - first));
    solver_kernels().take_forces(nodes_ - 1, rods, &sums_[node], &given_forces_[node], field_.data());
    std::ranges::copy(field_, &kept_forces_[pack * std::ssize(field_)]);
    response_kernels().comply(factors_.factors(pack), nodes_ - 1, factors_.freedom(), field_.data(),
                              scratch_.data(), base_.data());
    for (Index lane = 0, root = node; lane < rods; ++lane, root += nodes_) {
      const Double4 force = std::exchange(sums_[root], {});
      for (int c = 0; c < 3; ++c)
        base_[c * width + lane] += static_cast<float>(force.parts[c]) - given_forces_[root][c];
    }
    bases_->take_loads(factors_, pack, base_.data());
  }
  std::vector<SixVector> loads(body_loads_.size());
  for (std::size_t body = 0; body < loads.size(); ++body)
    loads[body] = given_body_loads_[body].times(-factors_.drag_unit());
  if (bodies_) bodies_->take_loads(sums_, factors_.drag_unit(), loads);
  bases_->respond(loads);
  if (bodies_) bodies_->give_motion(motion_);
}

/// Turns weights into steps. Two points of a rod move each other by at most the product of their gives σ. So
/// for any weights w, a contact's step may be w over the sum, for its two rods, of its σ times the rod's Σ σ
/// w.
void ForceSolver::bound_steps() {
  float* const steps = columns_.step;
  std::ranges::fill(loads_, 0);
  for (std::size_t i = 0; i < rods_.size(); ++i) {
    for (int side = 0; side < 2; ++side) loads_[rods_[i][side]] += gives_[chosen_[i]][side] * steps[i];
  }
  ghosts_->collect(loads_, 1);
  ghosts_->share(loads_, 1);
  const std::vector<float> of_bodies =
      bodies_ ? bodies_->bounds(ranks_, chosen_, steps) : std::vector<float>();
  for (std::size_t i = 0; i < rods_.size(); ++i) {
    const auto part = [&](int side) {
      return gives_[chosen_[i]][side] * static_cast<float>(loads_[rods_[i][side]]);
    };
    steps[i] /= std::max(part(0) + part(1) + (bodies_ ? of_bodies[i] : 0), std::numeric_limits<float>::min());
  }
}

void ForceSolver::add_node_forces(double unit, std::span<Triple> node_forces) {
  std::ranges::fill(sums_, Double4{});
  solver_kernels().press(columns_, sums_.data());
  ghosts_->collect(numbers_of(sums_), Index{4} * nodes_);
  for (std::size_t i = 0; i < node_forces.size(); ++i) {
    for (int c = 0; c < 3; ++c) node_forces[i][c] += sums_[i].parts[c] * unit;
  }
  if (bodies_) bodies_->take_loads(sums_, unit, body_loads_);
  std::ranges::fill(sums_, Double4{});
}

int ForceSolver::solve(std::span<Contact> contacts, GhostRods& ghosts, double tolerance,
                       std::span<Triple> node_forces) {
  constexpr int iterations_per_check = 4, iterations_per_bound = 12;
  constexpr float most_momentum = 0.96F;
  const SolverKernels& kernels = solver_kernels();
  chosen_.resize(contacts.size());
  std::iota(chosen_.begin(), chosen_.end(), 0);
  set_up(contacts, ghosts);
  const double unit = tolerance * stiffness_;
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    columns_.given_gap[i] = static_cast<float>(contacts[i].gap / tolerance);
    columns_.force[i] = static_cast<float>(contacts[i].force / unit);
  }
  for (std::size_t i = 0; i < node_forces.size(); ++i) {
    for (int c = 0; c < 3; ++c)
      given_forces_[i][c] = static_cast<float>(std::exchange(node_forces[i][c], 0) * (1 / unit));
  }
  given_body_loads_.clear();
  for (SixVector& load : body_loads_) given_body_loads_.push_back(std::exchange(load, {}).times(1 / unit));

  int iteration = 0;
  for (;; ++iteration) {
    move_rods();
    kernels.find_gaps(columns_, motion_.data());
    if (iteration >= iterations_per_bound && iteration % iterations_per_check == 0 &&
        (iteration >= most_iterations || ranks_.max(kernels.largest_misfit(columns_)) <= 1))
      break;
    if (iteration % iterations_per_bound == 0) {
      kernels.weigh(columns_);
      bound_steps();
    }
    kernels.take_step(
        columns_, std::min(static_cast<float>(iteration) / static_cast<float>(iteration + 2), most_momentum),
        0);
  }
  for (std::size_t i = 0; i < contacts.size(); ++i)
    contacts[i].force = static_cast<float>(columns_.force[i] * unit);
  add_node_forces(unit, node_forces);
  return iteration;
}

void ForceSolver::hold(std::span<const Contact> contacts, GhostRods& ghosts) {
  chosen_.clear();
  for (std::int32_t i = 0; i < std::ssize(contacts); ++i) {
    if (contacts[i].force > 0) chosen_.push_back(i);
  }
  set_up(contacts, ghosts);
  std::ranges::fill(given_forces_, Float4{});
  given_body_loads_.assign(body_loads_.size(), {});
  for (std::size_t i = 0; i < chosen_.size(); ++i)
    columns_.step[i] = columns_.compliance[i] > 0 ? 1 / std::sqrt(columns_.compliance[i]) : 0;
  bound_steps();
}

/// A fixed number of iterations without the projection is a polynomial, and so linear. Gaps are velocities
/// here.
void ForceSolver::answer(std::span<Triple> velocities, int iterations) {
  using namespace triples;
  const SolverKernels& kernels = solver_kernels();
  const Index segments = nodes_ - 1;
  for (Index rod = 0; rod < factors_.rods(); ++rod) {
    Triple node = do_bases_move() ? bases_->answer_of_base(rod).linear : Triple{};
    for (int c = 0; c < 3; ++c) motion_[rod * nodes_][c] = static_cast<float>(node[c]);
    for (Index j = 0; j < segments; ++j) {
      node = 2 * velocities[rod * segments + j] - node;
      for (int c = 0; c < 3; ++c) motion_[rod * nodes_ + j + 1][c] = static_cast<float>(node[c]);
    }
  }
  ghosts_->share(motion_, nodes_);
  if (bodies_) bodies_->give_motion(motion_);
  std::fill_n(columns_.given_gap, columns_.count, 0);
  std::fill_n(columns_.force, columns_.count, 0);
  kernels.find_gaps(columns_, motion_.data());
  std::copy_n(columns_.gap, columns_.count, columns_.given_gap);
  std::ranges::fill(motion_, Float4{});

  for (int iteration = 0; iteration < iterations; ++iteration) {
    if (iteration > 0) kernels.find_gaps(columns_, motion_.data());
    kernels.take_step(columns_, static_cast<float>(iteration) / static_cast<float>(iteration + 3),
                      std::numeric_limits<float>::lowest());
    move_rods();
  }
  for (Index rod = 0; rod < factors_.rods(); ++rod) {
    for (Index j = 0, i = rod * nodes_; j < segments; ++j, ++i) {
      const Float4 midpoint = (motion_[i] + motion_[i + 1]) * 0.5F;
      velocities[rod * segments + j] = {midpoint[0], midpoint[1], midpoint[2]};
    }
  }
}

void ForceSolver::keep_answer(double factor, std::span<Contact> contacts, std::span<Triple> node_forces) {
  const double unit = factor * factors_.drag_unit();
  for (std::size_t i = 0; i < chosen_.size(); ++i)
    contacts[chosen_[i]].force += static_cast<float>(columns_.force[i] * unit);
  add_node_forces(unit, node_forces);
}

}  // namespace metachron
