#include "deck/body_section.hpp"

#include <fmt/format.h>

#include "deck/text/limits.hpp"
#include "support/random.hpp"

namespace metachron::deck {
namespace {

/// Within these, no product of a few lengths overflows or vanishes.
constexpr Range body_lengths{1e-30, 1e30};

enum class ShapeKind { sphere, ellipsoid, box, tube, mesh };

bool has_section(const Document& document, const std::string& section) {
  return std::ranges::count(document.headings, section, &Heading::section) > 0 ||
         std::ranges::count(document.entries, section, &Entry::section) > 0;
}

int count_bodies(const Document& document) {
  int count = 0;
  while (has_section(document, body_section(count))) ++count;
  return count;
}

Triple required_sizes(Reader& reader, Section keys, bool applies, const std::string& section,
                      const char* key) {
  const std::string name = section + "." + key;
  if (applies && reader.document().find(name) == nullptr) {
    reader.conflict({name, section + ".shape"},
                    fmt::format("{} is missing; set {} to three lengths, along x, y and z", name, key));
  }
  return keys.optional_triple(key, body_lengths).value_or(Triple{1, 1, 1});
}

BaseAxes read_axis(Reader& reader, Section keys, const BodyKeys& body) {
  const Triple axis = keys.triple("axis", {0, 0, 1}, {-1e100, 1e100});
  if (triples::length_of(axis) > 0) return BaseAxes::of(triples::normalised(axis), 0);
  reader.reject(body.key("axis"), "is zero; give the direction toward the front pole, such as [0, 0, 1]");
  return {};
}

BodyRods read_body_rods(Reader& reader, Section& keys, const BodyKeys& body) {
  BodyRods rods;
  rods.count = keys.integer("rods", 0, 0, max_rods_on_body);
  const bool has_region = reader.document().find(body.key("region")) != nullptr;
  const Formula region =
      keys.only_if(rods.count > 0 && has_region, body.key("rods"),
                   "confines the rods that are spread; set their number in rods, or remove it")
          .formulas("region", 1, of_root)[0];
  if (has_region) rods.region = region;
  rods.places = keys.points("roots", false);
  rods.direction = keys.formulas("direction", 3, of_root);
  if (body.tube && reader.document().find(body.key("direction")) == nullptr) {
    rods.direction[0] = 1;
    reader.record(body.key("direction"), to_toml(Triple{1, 0, 0}));
  }
  return rods;
}

/// A lattice of equal bodies.
struct Copies {
  std::array<Index, 3> count;
  double spacing;
  bool random_axis, random_phase;
  Index seed;

  Index total() const { return count[0] * count[1] * count[2]; }
};

Copies read_copies(Reader& reader, Section keys, const BodyKeys& body) {
  Copies copies{};
  copies.count = keys.optional_counts("count", max_copies);
  Section lattice = keys.only_if(reader.document().find(body.key("count")) != nullptr, body.key("count"),
                                 fmt::format("needs {}; give that, or remove the key", body.key("count")));
  copies.spacing = lattice.required_real("spacing", body_lengths);
  copies.random_axis = lattice.boolean("random_axis", false);
  copies.random_phase = lattice.boolean("random_phase", false);
  copies.seed = lattice.integer("seed", 0, 0, 1'000'000'000'000'000);
  if (copies.total() == 0) copies.count = {1, 1, 1};
  return copies;
}

/// Uniform over all turns (Shoemake 1992).
Orientation random_orientation(Index seed, Index number) {
  constexpr Index first_purpose = 400;
  const auto draw = [&](Index i) { return uniform_random(seed, number, first_purpose + i); };
  const double a = std::sqrt(draw(0)), b = std::sqrt(1 - draw(0));
  return {a * std::cos(two_pi * draw(1)),
          {a * std::sin(two_pi * draw(1)), b * std::cos(two_pi * draw(2)), b * std::sin(two_pi * draw(2))}};
}

void add_copies(Reader& reader, const Copies& copies, const Body& first, BodyKeys keys, Deck& deck,
                std::vector<BodyKeys>& all) {
  constexpr Index phase_purpose = 403;
  const auto [nx, ny, nz] = copies.count;
  const bool are_too_many = deck.bodies.size() + copies.total() > max_copies;
  if (are_too_many)
    reader.reject(keys.key("count"),
                  fmt::format("gives more than the limit of {} bodies; use fewer", max_copies));
  for (Index i = 0; i < (are_too_many ? 1 : copies.total()); ++i, keys.is_copy = true) {
    const Index number = deck.bodies.size();
    const std::array site{i % nx, i / nx % ny, i / (nx * ny)};
    Placement place = first.placement();
    for (int c = 0; c < 3; ++c) place.position[c] += static_cast<double>(site[c]) * copies.spacing;
    if (copies.random_axis) place.orientation = random_orientation(copies.seed, number);
    if (copies.random_phase) keys.rods.phase = uniform_random(copies.seed, number, phase_purpose);
    Body& body = deck.bodies.all.emplace_back(first);
    if (i > 0 || copies.random_axis) body.move_to(place);
    all.push_back(keys);
  }
}

/// In a deck without bodies, it only makes the keys known.
void read_body(Reader& reader, int number, bool exists, Deck& deck, std::vector<BodyKeys>& all) {
  using enum ShapeKind;
  BodyKeys body{};
  body.section = body_section(number);
  const std::string selector = body.key("shape");
  Section keys = Section(reader, body.section).only_if(exists, selector, "");
  if (exists && reader.document().find(selector) == nullptr) {
    reader.reject(selector, R"(is missing; set it to "sphere", "ellipsoid", "box", "tube" or "mesh")");
  }
  const auto kind = keys.choice<ShapeKind>(
      "shape", {{"sphere", sphere}, {"ellipsoid", ellipsoid}, {"box", box}, {"tube", tube}, {"mesh", mesh}});
  const auto only_for = [&](bool applies, const char* shapes) {
    return keys.only_if(applies, selector,
                        fmt::format("applies only to {}; remove it, or change the shape", shapes));
  };
  const bool has_shape = exists && !reader.is_rejected(selector);
  const std::optional<Pair> section = only_for(kind == tube, "a tube").optional_pair("section", body_lengths);
  const bool has_section_key = kind == tube && reader.document().find(body.key("section")) != nullptr;
  const double radius = only_for(has_shape && (kind == sphere || kind == tube) && !has_section_key,
                                 "a sphere, or a tube without a section")
                            .required_real("radius", body_lengths);
  const double length = only_for(kind == tube, "a tube").required_real("length", body_lengths);
  const Triple semi_axes = required_sizes(reader, only_for(kind == ellipsoid, "an ellipsoid"),
                                          kind == ellipsoid, body.section, "semi_axes");
  const Triple size =
      required_sizes(reader, only_for(kind == box, "a box"), kind == box, body.section, "size");
  const std::filesystem::path file = only_for(kind == mesh, "a mesh").path("file");
  const double scale = only_for(kind == mesh, "a mesh").real("scale", 1, body_lengths);
  std::optional<Triple> position = keys.optional_triple("position", {-body_lengths.most, body_lengths.most});
  const BaseAxes axes = read_axis(
      reader, keys.only_if(kind != tube, selector, "does not apply to a tube, which runs along x; remove it"),
      body);
  const bool holds_fluid = kind == tube ? keys.choice<bool>("side", {{"inside", true}, {"outside", false}})
                                        : keys.choice<bool>("side", {{"outside", false}, {"inside", true}});
  body.drive = read_drive(reader, keys, body, kind != tube && !holds_fluid);
  const Copies copies = read_copies(
      reader,
      keys.only_if(kind != tube && !holds_fluid, selector, "does not apply to a tube or a vessel; remove it"),
      body);
  body.size_key = body.key(std::array{"radius", "semi_axes", "size", has_section_key ? "section" : "radius",
                                      "scale"}[static_cast<int>(kind)]);
  if (kind == box) body.box_size = size;
  if (kind == sphere || kind == ellipsoid)
    body.semi_axes = kind == sphere ? Triple{radius, radius, radius} : semi_axes;
  const auto [width, height] = section.value_or(Pair{2 * radius, 2 * radius});
  if (kind == tube) body.tube = {{}, {width / 2, height / 2}, length, !section};
  body.rods = read_body_rods(reader, keys, body);
  if (!exists) return;

  std::shared_ptr<const Shape> shape = kind == box ? box_shape(size)
                                       : section   ? box_shape({length, width, height}, {true, false, false})
                                       : kind == tube      ? tube_shape(radius, length)
                                       : kind == ellipsoid ? ellipsoid_shape(semi_axes)
                                                           : ellipsoid_shape({radius, radius, radius});
  if (kind == mesh) {
    const std::optional<Triple> centre = read_mesh(reader, file, scale, axes, holds_fluid, body, deck, shape);
    if (!position) position = centre;
  }
  Body made(shape, position.value_or(Triple{}), axes, holds_fluid);
  made.set_free(body.drive);
  body.open_height += made.position()[2];
  if (body.tube) body.tube->axis = {made.position()[1], made.position()[2]};
  if (body.tube && holds_fluid) deck.fluid.duct = body.tube;
  add_copies(reader, copies, made, body, deck, all);
}

}  // namespace

bool has_carpet(const Document& document) {
  return has_section(document, "carpet") || count_bodies(document) == 0;
}

bool has_rods(const Document& document) {
  return has_carpet(document) || std::ranges::any_of(document.entries, [](const Entry& entry) {
           if (!entry.section.starts_with("body")) return false;
           if (entry.key == "roots")
             return entry.value.kind != Value::Kind::array || !entry.value.items.empty();
           return entry.key == "rods" && (entry.value.kind != Value::Kind::number || entry.value.number != 0);
         });
}

std::vector<BodyKeys> read_bodies(Reader& reader, Deck& deck) {
  const int count = count_bodies(reader.document());
  std::vector<BodyKeys> bodies;
  if (count == 0) read_body(reader, 0, false, deck, bodies);
  if (count > max_bodies) {
    reader.problems().add(
        {deck.file.string()},
        fmt::format("there are {} bodies, over the limit of {}; use fewer", count, max_bodies));
    reader.problems().throw_if_any();
  }
  for (int number = 0; number < count; ++number) read_body(reader, number, true, deck, bodies);
  deck.bodies.index();
  return bodies;
}

}  // namespace metachron::deck
