// [contact], and what it asks of the rest of the deck.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "carpet/extent.hpp"
#include "deck/keys/section.hpp"
#include "deck/sections.hpp"
#include "physics/contact/contact.hpp"

namespace metachron::deck {
namespace {

/// Below the first, single precision limits the gaps. Above the second, tubes would hardly be tubes.
constexpr Range overlaps{1e-3, 0.5};

void check_lattice_room(Reader& reader, const CarpetSettings& carpet, double diameter, double too_close) {
  const auto repeats = [&](int axis, Index times) { return carpet.periodic || carpet.count[axis] > times; };
  const auto [along_x, along_y] = carpet.spacing;
  const bool hexagonal = carpet.lattice == Lattice::hexagonal;
  double nearest = repeats(0, 1) ? along_x : infinity;
  if (repeats(1, 1)) nearest = std::min(nearest, std::hypot(hexagonal ? along_x / 2 : 0, along_y));
  if (repeats(1, 2)) nearest = std::min(nearest, 2 * along_y);
  if (nearest >= too_close) return;
  reader.conflict(
      {"carpet.spacing", "rod.radius", "contact.rods"},
      fmt::format("the roots are {:g} apart, but with contact.rods they need the rods' diameter, {:g}; "
                  "raise carpet.spacing, or lower rod.radius",
                  nearest, diameter));
}

/// Two roots that are closer than `diameter` times the mean of their factors on the radius. They are found in
/// a grid of cells that are at least `distance` wide, which is the most that this can be.
std::optional<std::array<Index, 2>> find_close_roots(const std::vector<Root>& roots,
                                                     const std::optional<Pair>& period, double diameter,
                                                     double distance) {
  Pair cells{}, width{distance, distance};
  for (int c = 0; period && c < 2; ++c) {
    if ((*period)[c] < distance) return std::array<Index, 2>{0, 0};
    cells[c] = std::floor((*period)[c] / distance);
    width[c] = (*period)[c] / cells[c];
  }
  const auto cell_of = [&](const Root& root, const Pair& step) {
    Pair cell{std::floor(root.x / width[0]) + step[0], std::floor(root.y / width[1]) + step[1]};
    for (int c = 0; period && c < 2; ++c) cell[c] -= cells[c] * std::floor(cell[c] / cells[c]);
    return cell;
  };
  using Entry = std::pair<Pair, Index>;
  std::vector<Entry> sorted(roots.size());
  for (Index i = 0; i < std::ssize(roots); ++i) sorted[i] = {cell_of(roots[i], {}), i};
  std::ranges::sort(sorted);
  for (Index i = 0; i < std::ssize(roots); ++i) {
    for (const Pair& step : {Pair{0, 0}, {0, 1}, {1, -1}, {1, 0}, {1, 1}}) {
      const Pair cell = cell_of(roots[i], step);
      for (auto entry = std::ranges::lower_bound(sorted, cell, {}, &Entry::first);
           entry != sorted.end() && entry->first == cell; ++entry) {
        const Index j = entry->second;
        Pair apart{roots[i].x - roots[j].x, roots[i].y - roots[j].y};
        for (int c = 0; period && c < 2; ++c) apart[c] = std::remainder(apart[c], (*period)[c]);
        if (i != j && std::hypot(apart[0], apart[1], roots[i].z - roots[j].z) <
                          diameter * (roots[i].variation.radius + roots[j].variation.radius) / 2)
          return std::array{std::min(i, j), std::max(i, j)};
      }
    }
  }
  return std::nullopt;
}

void check_room(Reader& reader, const Deck& deck) {
  const double diameter = 2 * deck.rod.radius * std::max(deck.rod.taper, 1.0),
               too_close = (1 - 1e-6) * diameter;
  const CarpetSettings& carpet = deck.carpet;
  if (carpet.file.empty() && carpet.jitter == 0 && deck.bodies.empty())
    return check_lattice_room(reader, carpet, diameter, too_close);
  const std::vector<Root>& roots = carpet.table.roots;
  if (roots.empty() || !(diameter > 0)) return;
  const auto close = find_close_roots(
      roots, carpet.file.empty() || carpet.size ? CarpetExtent(carpet, deck.rod.length).period : std::nullopt,
      too_close, too_close * carpet.variations().most.radius);
  if (!close) return;
  const bool jitters = carpet.file.empty();
  const double needed =
      diameter * (roots[(*close)[0]].variation.radius + roots[(*close)[1]].variation.radius) / 2;
  const auto name = [&](Index i) {
    return fmt::format("rod {} at ({:g}, {:g}{})", i, roots[i].x, roots[i].y,
                       roots[i].is_on_wall() ? "" : fmt::format(", {:g}", roots[i].z));
  };
  if (jitters && carpet.jitter == 0) {
    return reader.conflict(
        {"body.rods", "carpet.spacing", "rod.radius", "contact.rods"},
        fmt::format("{} and {} are closer than the diameter, {:g}, which contact.rods needs; "
                    "give the rods more room, or lower rod.radius",
                    name((*close)[0]), name((*close)[1]), needed));
  }
  reader.conflict(
      {"carpet.file", "carpet.jitter", "rod.radius", "contact.rods"},
      fmt::format("{}, {} and {}{} are closer than the diameter, {:g}, which contact.rods needs; {}, or "
                  "lower rod.radius",
                  jitters ? "with carpet.jitter" : "in " + carpet.file.filename().string(), name((*close)[0]),
                  name((*close)[1]), carpet.periodic ? " or its periodic image" : "", needed,
                  jitters ? "lower carpet.jitter" : "move them apart"));
}

void check_periods(Reader& reader, const Deck& deck) {
  const std::optional<Pair> period = CarpetExtent(deck.carpet, deck.rod.length).period;
  // Two rods reach for each other from both sides, and a root may lie anywhere in its period.
  constexpr Index most_periods = distinct_images / 4 - 12;
  if (!period || deck.largest_rod().length <= most_periods * std::min((*period)[0], (*period)[1])) return;
  reader.conflict(
      {"carpet.count", "carpet.size", "carpet.periodic", "contact.rods"},
      fmt::format("with contact.rods, a rod may be at most {} periods long; make the carpet's period longer",
                  most_periods));
}

}  // namespace

ContactSettings read_contact(Reader& reader, const Deck& deck) {
  Section keys(reader, "contact");
  ContactSettings contact;
  contact.rods = keys.boolean("rods", contact.rods);
  contact.wall = keys.boolean("wall", contact.wall);
  contact.overlap = keys.real("overlap", contact.overlap, overlaps);
  if (!contact.is_on()) return contact;

  const std::string key = contact.rods ? "contact.rods" : "contact.wall";
  if (deck.rod.model == RodModel::reduced) {
    reader.conflict(
        {key, "rod.model"},
        fmt::format("rod.model = \"reduced\" has no contact; choose another model, or set {} = false", key));
  } else if (deck.time.stepper != StepperKind::semi_analytic) {
    reader.conflict(
        {key, "time.stepper"},
        fmt::format("the baselines have no contact; remove time.stepper, or set {} = false", key));
  }
  if (contact.rods) {
    check_room(reader, deck);
    check_periods(reader, deck);
  }
  return contact;
}

}  // namespace metachron::deck
