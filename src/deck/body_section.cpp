#include "deck/body_section.hpp"

#include <fmt/format.h>

#include "deck/text/limits.hpp"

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
  rods.direction = keys.formulas("direction", 3, of_root);
  if (body.tube && reader.document().find(body.key("direction")) == nullptr) {
    rods.direction[0] = 1;
    reader.record(body.key("direction"), to_toml(Triple{1, 0, 0}));
  }
  return rods;
}

/// In a deck without bodies, it only makes the keys known.
BodyKeys read_body(Reader& reader, int number, bool exists, Deck& deck) {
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
  keys.choice<int>("motion", {{"fixed", 0}});
  body.size_key = body.key(std::array{"radius", "semi_axes", "size", has_section_key ? "section" : "radius",
                                      "scale"}[static_cast<int>(kind)]);
  if (kind == box) body.box_size = size;
  const auto [width, height] = section.value_or(Pair{2 * radius, 2 * radius});
  if (kind == tube) body.tube = {{}, {width / 2, height / 2}, length, !section};
  body.rods = read_body_rods(reader, keys, body);
  if (!exists) return body;

  std::shared_ptr<const Shape> shape = kind == box ? box_shape(size)
                                       : section   ? box_shape({length, width, height}, {true, false, false})
                                       : kind == tube      ? tube_shape(radius, length)
                                       : kind == ellipsoid ? ellipsoid_shape(semi_axes)
                                                           : ellipsoid_shape({radius, radius, radius});
  if (kind == mesh) {
    const std::optional<Triple> centre = read_mesh(reader, file, scale, axes, holds_fluid, body, deck, shape);
    if (!position) position = centre;
  }
  const Body& made = deck.bodies.all.emplace_back(shape, position.value_or(Triple{}), axes, holds_fluid);
  body.open_height += made.position()[2];
  if (body.tube) body.tube->axis = {made.position()[1], made.position()[2]};
  if (body.tube && holds_fluid) deck.fluid.duct = body.tube;
  return body;
}

}  // namespace

bool has_carpet(const Document& document) {
  return has_section(document, "carpet") || count_bodies(document) == 0;
}

bool has_rods(const Document& document) {
  return has_carpet(document) || std::ranges::any_of(document.entries, [](const Entry& entry) {
           return entry.section.starts_with("body") && entry.key == "rods" &&
                  (entry.value.kind != Value::Kind::number || entry.value.number != 0);
         });
}

std::vector<BodyKeys> read_bodies(Reader& reader, Deck& deck) {
  const int count = count_bodies(reader.document());
  if (count == 0) read_body(reader, 0, false, deck);
  if (count > max_bodies) {
    reader.problems().add(
        {deck.file.string()},
        fmt::format("there are {} bodies, over the limit of {}; use fewer", count, max_bodies));
    reader.problems().throw_if_any();
  }
  std::vector<BodyKeys> bodies;
  bodies.reserve(count);
  for (int number = 0; number < count; ++number) bodies.push_back(read_body(reader, number, true, deck));
  return bodies;
}

}  // namespace metachron::deck
