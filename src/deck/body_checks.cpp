// What bodies ask of the rest of the deck.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "carpet/extent.hpp"
#include "deck/body_section.hpp"
#include "deck/text/limits.hpp"
#include "physics/stokes/kernel/wide_blob.hpp"
#include "physics/stokes/solve/slender_body.hpp"
#include "physics/stokes/surface/cover.hpp"

namespace metachron::deck {
namespace {

double blob_radius_of(const Deck& deck) {
  return SlenderBody::blob_radius_for(deck.largest_rod());
}

/// Across the tube it has room for the blobs, and for rods on its outside.
void repeat_with_tube(Reader& reader, const BodyKeys& keys, const Body& tube, CarpetSettings& carpet,
                      const Deck& deck) {
  const Duct& duct = keys.tube.value();
  const double radius = std::ranges::max(duct.halves);
  if (carpet.size || carpet.periodic || carpet.has_lattice()) {
    reader.conflict(
        {"carpet.size", "carpet.periodic", "carpet.count", keys.key("shape")},
        "a tube sets the period itself, and takes no lattice; keep only carpet.file in [carpet], or "
        "remove that section");
  }
  const double room = tube.holds_fluid()
                          ? std::max(0.4 * duct.radius(), deck.rod.length / 2 + 8 * blob_radius_of(deck))
                          : 1e3 * (radius + deck.rod.length);
  carpet.periodic = true;
  carpet.size = {duct.length, 2 * (radius + room)};
}

bool spans(const Body& body, const Pair& period, int axis) {
  constexpr double rounding = 1e-6;
  return body.box().side(axis) > (1 - rounding) * period[axis];
}

/// A box that is as long as the period joins its images.
void fit_into_period(Reader& reader, const BodyKeys& keys, const Pair& period, Body& body) {
  const std::array endless{spans(body, period, 0), spans(body, period, 1), false};
  if (keys.tube || (keys.is_copy && body.is_free()) || (!endless[0] && !endless[1])) return;
  const int c = endless[0] ? 0 : 1;
  if (!keys.box_size || body.axes().up[2] != 1 || body.holds_fluid() || body.is_free() ||
      (endless[0] && endless[1])) {
    return reader.conflict(
        {keys.size_key, keys.key("shape"), "carpet.count", "carpet.size"},
        fmt::format("{} is {:.4g} wide along {}, and so meets its own image after the period {:.4g}; make it "
                    "smaller, or the period longer. Only an upright box may join its images, as a ridge. An "
                    "endless channel is a tube with a section",
                    keys.section, body.box().side(c), "xy"[c], period[c]));
  }
  Triple size = *keys.box_size;
  size[c] = period[c];
  body = Body(box_shape(size, endless), body.position(), body.axes(), body.holds_fluid());
}

void check_place(Reader& reader, const BodyKeys& keys, const Body& body, const Deck& deck) {
  const FluidSettings& fluid = deck.fluid;
  const Box& box = body.box();
  const std::string position = keys.key("position");
  const bool is_cut = fluid.wall && body.reaches_under_wall();
  if (keys.open_edge && !(fluid.wall && !body.is_free() && keys.open_height < 1e-3 * box.side(2))) {
    reader.reject(
        keys.key("file"),
        fmt::format("is open at ({:.5g}) in the file's coordinates, where an edge has a face on one "
                    "side only; fill its holes{}",
                    fmt::join(*keys.open_edge, ", "), fluid.wall ? ", or sink them into the wall" : ""));
  } else if (body.is_free()) {
    return;
  } else if (fluid.wall && (box.high[2] <= 0 || box.low[2] >= fluid.layers.ceiling)) {
    reader.conflict({position, keys.key("shape"), keys.size_key},
                    fmt::format("{} lies wholly {}; move it with position", keys.section,
                                box.high[2] <= 0 ? "under the wall z = 0" : "above the fluid of the rods"));
  } else if (fluid.layers.has_mucus() && box.high[2] > fluid.layers.ceiling) {
    reader.conflict({position, "fluid.mucus_height", keys.size_key},
                    fmt::format("{} reaches into the mucus, which no body may; lower it, or raise "
                                "fluid.mucus_height",
                                keys.section));
  } else if (keys.tube && fluid.wall) {
    reader.conflict({"fluid.wall", keys.key("shape")},
                    "a tube takes the place of the wall; remove fluid.wall");
  } else if (is_cut && !keys.open_edge && reader.document().find(position) == nullptr) {
    reader.problems().warn(
        reader.document().find(keys.key("shape"))->place,
        fmt::format("the wall z = 0 cuts through {0}. If that is meant, give {0}.position; "
                    "otherwise raise the body, or set fluid.wall = false",
                    keys.section));
  }
}

void check_kinds(Reader& reader, std::span<const BodyKeys> bodies, const Deck& deck) {
  int vessels = 0, tubes = 0;
  for (int number = 0; number < deck.bodies.size(); ++number) {
    const BodyKeys& keys = bodies[number];
    const bool holds_fluid = deck.bodies.all[number].holds_fluid();
    if (holds_fluid && ++vessels == 2) {
      reader.conflict({keys.key("side"), keys.key("shape")},
                      "only one body may have the fluid inside; join them into one mesh");
    } else if (keys.tube && ++tubes == 2) {
      reader.conflict({keys.key("shape")}, "there may be only one tube; remove the others");
    } else if (keys.tube && !holds_fluid && deck.fluid.model == FluidModel::stokes) {
      reader.conflict(
          {keys.key("side"), "fluid.model"},
          "no steady Stokes flow passes an endless cylinder; use a long ellipsoid, or fluid.model "
          "= \"local\"");
    }
  }
}

/// Blobs cannot hold back a flow on their dry side without a slip on the wet one.
void check_dry_side(Reader& reader, const BodyKeys& keys, const Body& body, const Deck& deck) {
  const FluidSettings& fluid = deck.fluid;
  const bool is_driven = fluid.shear_rate != Pair{} || deck.load.acts("shear_rate") ||
                         reader.values().at("fluid.flow") != reader.defaults().at("fluid.flow");
  const bool has_gradient = fluid.pressure_gradient != Pair{} || fluid.layers.is_closed;
  const auto drives_within = [&](int axis) {
    return deck.bodies.period && spans(body, *deck.bodies.period, axis) &&
           (fluid.layers.is_closed || fluid.pressure_gradient[axis] != 0);
  };
  if (body.holds_fluid() && (is_driven || (has_gradient && !keys.tube))) {
    reader.conflict(
        {"fluid.shear_rate", "fluid.flow", "fluid.pressure_gradient", keys.key("shape")},
        keys.tube
            ? "a tube takes no flow from outside; drive it with fluid.pressure_gradient"
            : fmt::format(
                  "no flow from outside enters {}, which holds the fluid; remove that flow, or use a tube",
                  keys.section));
  } else if (!keys.tube && (drives_within(0) || drives_within(1))) {
    reader.conflict({"fluid.pressure_gradient", keys.size_key},
                    fmt::format("{} is an endless ridge, along which there may be no pressure gradient; "
                                "remove that, or use a tube with a section",
                                keys.section));
  }
}

void check_model(Reader& reader, const Deck& deck) {
  const FluidSettings& fluid = deck.fluid;
  if (deck.rod.model == RodModel::reduced || deck.time.stepper != StepperKind::semi_analytic) {
    reader.conflict({"time.stepper", "rod.model", "body.shape"},
                    "the baselines and the reduced model take no bodies; remove time.stepper, and choose "
                    "rod.model = \"spatial\" or \"planar\"");
  }
  if (fluid.model == FluidModel::stokes) return;
  if ((!has_rods(reader.document()) && !deck.bodies.any_free()) || fluid.measures_flow()) {
    reader.conflict(
        {"fluid.model", "body.shape"},
        fmt::format("the flow around a body needs fluid.model = \"stokes\"; set that, or {}",
                    fluid.measures_flow() ? "remove the probes, grid and tracers" : "give it rods"));
  } else if (deck.has_background_flow() &&
             std::ranges::count_if(deck.bodies.all, std::not_fn(&Body::is_free)) > (fluid.duct ? 1 : 0)) {
    reader.problems().warn(
        reader.document().find("body.shape")->place,
        "with local drag, the background flow passes through the bodies, and the rods feel "
        "all of it. Set fluid.model = \"stokes\" to make it stick to them");
  }
}

void check_points_in_fluid(Reader& reader, const Deck& deck) {
  const Box whole = deck.bodies.box();
  const auto is_dry = [&](const Triple& point) {
    return deck.bodies.least_clearance(point, 0).distance < -1e-6 * whole.side(whole.longest_axis());
  };
  const std::vector<Triple>&tracers = deck.fluid.tracers.listed, &probes = deck.fluid.probes;
  if (const auto dry = std::ranges::find_if(tracers, is_dry); dry != tracers.end()) {
    reader.reject("fluid.tracers",
                  fmt::format("has the point ({}), which a body keeps out of the fluid; move it",
                              fmt::join(*dry, ", ")));
  }
  if (const auto dry = std::ranges::find_if(probes, is_dry);
      dry != probes.end() && !deck.fluid.in_body_frame) {
    reader.problems().warn(
        reader.document().find("fluid.probes")->place,
        fmt::format("the probe at ({}) is not in the fluid, and will read zero", fmt::join(*dry, ", ")));
  }
}

/// No blob of a body can be much narrower than those of the rods.
void check_fineness(Reader& reader, const BodyKeys& keys, const Body& body, const Deck& deck) {
  constexpr double most_without_warning = 2.2, most = 16;
  const double coarseness = WideBlob::least_width * blob_radius_of(deck) / own_spacing(body);
  if (coarseness <= most_without_warning) return;
  const std::string text = fmt::format(
      "{} is {:.3g} across, which is small beside the rods' blobs of radius {:.3g}", keys.section,
      std::min({body.box().side(0), body.box().side(1), body.box().side(2)}), blob_radius_of(deck));
  const std::string cure =
      fmt::format("{} and its unit, or raise rod.segments and lower rod.radius", keys.size_key);
  if (coarseness > most) return reader.conflict({keys.size_key, keys.key("file")}, text + "; check " + cure);
  // The drag of a sphere is off by about this much.
  constexpr double percent_per_square = 0.25;
  reader.problems().warn(reader.document().find(keys.key("shape"))->place,
                         fmt::format("{}, so its loads may be {:.0f}% off. Check {}", text,
                                     std::ceil(percent_per_square * coarseness * coarseness), cure));
}

void cover_with_blobs(Reader& reader, const BodyKeys& first, Deck& deck) {
  deck.surface = cover_bodies(deck, blob_radius_of(deck), max_surface_blobs);
  if (deck.surface.summary.count > max_surface_blobs) {
    reader.conflict(
        {first.size_key, "fluid.body_resolution", first.key("shape")},
        fmt::format("the bodies need more than the limit of {} blobs; check their sizes and units, "
                    "or lower fluid.body_resolution",
                    max_surface_blobs));
  } else if (deck.surface.summary.count == 0) {
    reader.conflict({first.key("position"), first.key("shape")},
                    "no part of any body is in the fluid; check their positions and sides");
  }
  // The pressure grows along a vessel, and so does the wall through which it leaks.
  constexpr double longest_tight = 20;
  if (deck.surface.summary.vessel_aspect > longest_tight && !deck.fluid.duct) {
    reader.problems().warn(
        {deck.file.string()},
        "the vessel is so long and narrow that 5% or more of the flow along it may leak through its blobs. "
        "Check that with metachron converge, or use a closed tube, which repeats");
  }
}

}  // namespace

void suit_rod_to_bodies(Deck& deck) {
  // The blob radius is then a ninth of the spacing, which leaves room to refine that in narrow gaps.
  constexpr double length_in_spacings = 4;
  double spacing = infinity;
  const Shape* last = nullptr;
  for (const Body& body : deck.bodies.all) {
    if (std::exchange(last, &body.shape()) != &body.shape()) spacing = std::min(spacing, own_spacing(body));
  }
  RodSettings& rod = deck.rod = {};
  rod.length = length_in_spacings * spacing / deck.fluid.body_resolution;
  rod.radius = rod.length / 60;
  rod.bending_stiffness = rod.twist_stiffness = 1;
}

void repeat_bodies(Reader& reader, std::span<const BodyKeys> bodies, Deck& deck) {
  CarpetSettings& carpet = deck.carpet;
  const auto tube = std::ranges::find_if(bodies, [](const BodyKeys& keys) { return keys.tube.has_value(); });
  if (tube != bodies.end())
    repeat_with_tube(reader, *tube, deck.bodies.all[tube - bodies.begin()], carpet, deck);
  if (bodies.empty() || !carpet.periodic) return;
  if (!carpet.has_lattice() && !carpet.size) {
    return reader.conflict(
        {"carpet.periodic", "carpet.size"},
        "bodies need the periods of a periodic table; set carpet.size = [along x, along y]");
  }
  const Pair period = deck.bodies.period.emplace(CarpetExtent(carpet, deck.rod.length).size);
  for (int body = 0; body < deck.bodies.size(); ++body)
    fit_into_period(reader, bodies[body], period, deck.bodies.all[body]);
  deck.bodies.index();
}

void check_bodies(Reader& reader, std::span<const BodyKeys> bodies, bool has_all_roots, Deck& deck) {
  if (bodies.empty()) return check_swimmers(reader, bodies, deck);
  check_kinds(reader, bodies, deck);
  const auto is_misread = [&](const BodyKeys& keys) {
    return std::ranges::any_of(std::array{keys.key("shape"), keys.key("file"), keys.size_key},
                               [&](const std::string& key) { return reader.is_rejected(key); });
  };
  if (std::ranges::any_of(bodies, is_misread)) return;
  check_model(reader, deck);
  for (int body = 0; body < deck.bodies.size(); ++body) {
    if (bodies[body].is_copy && !reader.is_sound()) continue;
    check_place(reader, bodies[body], deck.bodies.all[body], deck);
    if (reader.is_sound()) check_dry_side(reader, bodies[body], deck.bodies.all[body], deck);
  }
  check_swimmers(reader, bodies, deck);
  if (!reader.is_sound() || !has_all_roots || deck.fluid.model != FluidModel::stokes) return;
  check_points_in_fluid(reader, deck);
  for (int body = 0; body < deck.bodies.size(); ++body) {
    if (!bodies[body].is_copy) check_fineness(reader, bodies[body], deck.bodies.all[body], deck);
  }
  if (reader.is_sound()) cover_with_blobs(reader, bodies.front(), deck);
}

}  // namespace metachron::deck
