#include "physics/contact/contact_record.hpp"

#include <numeric>

#include "support/triples.hpp"

namespace metachron {

ContactRecord::ContactRecord(Index rods, int segments)
    : nodes_(segments + 1),
      memory_(rods, segments),
      node_forces_(rods * nodes_),
      counts_(rods),
      least_distances_(rods),
      works_(rods) {}

double ContactRecord::bytes_per_rod(int segments) {
  return static_cast<double>((ForceMemory(0, segments).record_size() + Index{3} * (segments + 1) + 4) *
                             sizeof(double));
}

void ContactRecord::note_start(ContactSearch& search, const RodSource& rods) {
  search.find_at_rest(rods);
  std::ranges::copy(search.least_distances(), least_distances_.begin());
}

void ContactRecord::note_step(const ContactSearch& search, std::span<const Contact> contacts,
                              std::span<const Triple> node_forces, double usual_step) {
  usual_step_ = usual_step;
  memory_.keep(contacts);
  std::ranges::copy(count(contacts), counts_.begin());
  std::ranges::copy(node_forces, node_forces_.begin());
  std::ranges::copy(search.least_distances(), least_distances_.begin());
}

void ContactRecord::note_work(std::span<const Triple> node_forces, std::span<const SixVector> body_loads,
                              const CoupledRods& rods) {
  using namespace triples;
  const std::span<const Triple> velocities = rods.velocities();
  const double step = rods.step().length;
  // Only the sum over the rods is shown.
  for (std::size_t body = 0; body < body_loads.size() && !works_.empty(); ++body)
    works_[0] += step * body_loads[body].dot(rods.bases()->bodies()->motions()[body]);
  for (Index rod = 0; rod < std::ssize(works_); ++rod) {
    Triple velocity = rods.do_bases_move() ? rods.bases()->motion_of(rod).linear : Triple{};
    works_[rod] += step * dot(node_forces[rod * nodes_], velocity);
    for (Index j = 1; j < nodes_; ++j) {
      velocity = 2 * velocities[rod * (nodes_ - 1) + j - 1] - velocity;
      works_[rod] += step * dot(node_forces[rod * nodes_ + j], velocity);
    }
  }
}

std::vector<double> ContactRecord::count(std::span<const Contact> contacts) const {
  std::vector<double> counts(counts_.size());
  for (const Contact& contact : contacts) counts[contact.node[0] / nodes_] += contact.force > 0 ? 1 : 0;
  return counts;
}

double ContactRecord::changed_rods(std::span<const Contact> contacts) const {
  return std::transform_reduce(counts_.begin(), counts_.end(), count(contacts).begin(), 0.0, std::plus(),
                               std::not_equal_to());
}

std::vector<Index> ContactRecord::pressed_rods(std::span<const Triple> node_forces) const {
  std::vector<Index> rods;
  const auto presses = [](const Triple& force) { return force != Triple{}; };
  for (Index rod = 0; rod < std::ssize(counts_); ++rod) {
    if (std::ranges::any_of(node_forces.subspan(rod * nodes_, nodes_), presses) ||
        std::ranges::any_of(std::span(node_forces_).subspan(rod * nodes_, nodes_), presses))
      rods.push_back(rod);
  }
  return rods;
}

void ContactRecord::sample(Index local, RodSample& rod) const {
  for (Index j = 0; j < nodes_; ++j) rod.add_load(rod.position[j], node_forces_[local * nodes_ + j]);
}

std::vector<TermColumn> ContactRecord::columns() const {
  return {
      {"contacts", TermColumn::Combine::sum, [this](Index local) { return counts_[local]; }},
      {"least_distance", TermColumn::Combine::least, [this](Index local) { return least_distances_[local]; }},
      {"contact_work", TermColumn::Combine::sum, [this](Index local) { return works_[local]; }}};
}

/// Two segments share the force on the node between them.
std::vector<TermField> ContactRecord::fields() const {
  const auto fill = [this](Index local, std::span<double> values) {
    using namespace triples;
    const Index last = nodes_ - 2;
    const Triple* node = &node_forces_[local * nodes_];
    for (Index j = 0; j <= last; ++j)
      std::ranges::copy((j == 0 ? 1 : 0.5) * node[j] + (j == last ? 1 : 0.5) * node[j + 1], &values[3 * j]);
  };
  return {{"contact_force", 3, fill}};
}

std::vector<TermState> ContactRecord::states() {
  const auto in_rows = [](const char* name, std::span<double> numbers, Index width) {
    return TermState{
        name, width,
        [=](Index local, auto row) { std::ranges::copy(numbers.subspan(local * width, width), row.begin()); },
        [=](Index local, auto row) { std::ranges::copy(row, &numbers[local * width]); }};
  };
  return {
      in_rows("contact_node_force", flattened(std::span(node_forces_)), Index{3} * nodes_),
      in_rows("contact_count", counts_, 1),
      in_rows("contact_least_distance", least_distances_, 1),
      in_rows("contact_work", works_, 1),
      {"contact_usual_step", 1, [this](Index, auto row) { row[0] = usual_step_; },
       [this](Index, auto row) { usual_step_ = row[0]; }},
      {"contact_memory", memory_.record_size(), [this](Index local, auto row) { memory_.save(local, row); },
       [this](Index local, auto row) { memory_.load(local, row); }}};
}

}  // namespace metachron
