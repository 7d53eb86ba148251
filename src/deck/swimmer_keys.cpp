// Free bodies and bases: their keys, and what they ask of the rest of the deck.
#include <fmt/format.h>

#include "deck/body_section.hpp"
#include "physics/body_contacts.hpp"
#include "physics/stokes/kernel/wide_blob.hpp"
#include "physics/stokes/solve/slender_body.hpp"
#include "physics/stokes/surface/cover.hpp"
#include "physics/stokes/surface/lone_body.hpp"

namespace metachron::deck {
namespace {

void check_bases(Reader& reader, std::span<const BodyKeys> bodies, const Deck& deck) {
  const RodSettings& rod = deck.rod;
  if (!deck.beat.mirror.equals(0) && rod.has_live_curvature()) {
    reader.conflict({"beat.mirror", "rod.rest_curvature"},
                    "beat.mirror cannot mirror a rod.rest_curvature that depends on the time or the root; "
                    "give the sign in that formula, and remove beat.mirror");
  }
  if (deck.base() == RodBase::carried && rod.model == RodModel::planar) {
    reader.conflict({"rod.model", "body.motion"},
                    "a planar rod cannot leave its plane with a free body; use rod.model = \"spatial\", in "
                    "which a flat beat stays flat");
  }
  if (rod.base == RodBase::clamped) return;
  const auto has_own_rods = [](const BodyKeys& keys) {
    return keys.rods.count > 0 || !keys.rods.places.empty();
  };
  if (deck.time.stepper != StepperKind::semi_analytic) {
    reader.conflict({"rod.base", "time.stepper"},
                    "the baselines take only clamped rods; remove time.stepper or rod.base");
  } else if (rod.base == RodBase::free && std::ranges::any_of(bodies, has_own_rods)) {
    reader.conflict({"rod.base", "body.rods", "body.roots"},
                    "a rod with base = \"free\" stands on no body; place such rods with [carpet], or remove "
                    "rod.base and set body.motion = \"free\"");
  } else if (deck.base() == RodBase::carried) {
    reader.conflict({"rod.base", "body.motion"}, "the rods on a free body must be clamped; remove rod.base");
  } else if (deck.fluid.model == FluidModel::none && rod.mass_per_length == 0) {
    reader.conflict({"rod.base", "fluid.model", "rod.mass_per_length"},
                    "without a fluid, nothing sets the speed of a base that is not clamped; give "
                    "rod.mass_per_length, or choose a fluid");
  }
}

/// Closer than this to the wall, a blob's cloud would reach through it. Nor do the blobs resolve a thinner
/// gap.
double film_of(const Body& body, const Deck& deck) {
  constexpr double per_width = 0.8, with_local_drag = 0.1;
  const double spacing = own_spacing(body);
  if (deck.fluid.model != FluidModel::stokes) return with_local_drag * spacing;
  return per_width * std::max(spacing / deck.fluid.body_resolution,
                              WideBlob::least_width * SlenderBody::blob_radius_for(deck.largest_rod()));
}

/// Of the body that is worst off.
void check_room_to_move(Reader& reader, std::span<const BodyKeys> bodies, const Deck& deck) {
  const std::vector<BodyContact> contacts =
      find_body_contacts(deck.bodies, deck.fluid, std::vector<double>(bodies.size()));
  if (contacts.empty()) return;
  const BodyContact worst =
      std::ranges::min(contacts, {}, [](const BodyContact& each) { return each.gap / each.film; });
  const BodyKeys& keys = bodies[worst.bodies[0]];
  const bool is_wall = worst.bodies[1] < 0 && worst.loads[0].linear[2] > 0;
  const std::string other = is_wall               ? "the wall z = 0"
                            : worst.bodies[1] < 0 ? "the top or the mucus"
                            : bodies[worst.bodies[1]].section == keys.section
                                ? "its copy"
                                : bodies[worst.bodies[1]].section;
  if (worst.gap <= 0) {
    return reader.conflict({keys.key("spacing"), keys.key("position"), keys.key("motion")},
                           fmt::format("{} is free, but starts in {}; {}", keys.section, other,
                                       is_wall ? "raise it with position, or set fluid.wall = false"
                                               : "change its position or spacing"));
  }
  if (deck.fluid.model != FluidModel::stokes) return;
  reader.problems().warn(
      reader.document().find(keys.key("motion"))->place,
      fmt::format("{} starts {:.3g} from {}, but its blobs resolve no gap under {:.3g}, and it will come no "
                  "closer. Raise fluid.body_resolution to follow it there",
                  keys.section, worst.gap, other, worst.film));
}

}  // namespace

std::shared_ptr<BodyDrive> read_drive(Reader& reader, const Section& keys, const BodyKeys& body,
                                      bool may_be_free) {
  const std::string selector = body.key("motion");
  const bool is_free = Section(keys).choice<bool>("motion", {{"fixed", false}, {"free", true}});
  if (is_free && !may_be_free)
    reader.conflict({selector, body.key("shape"), body.key("side")},
                    "a tube or a vessel cannot be free; remove motion");
  Section own = keys.only_if(is_free, selector,
                             "applies only to a body with motion = \"free\"; set that, or remove the key");
  constexpr Variables of_centre{Variable::t, Variable::x, Variable::y, Variable::z};
  constexpr Range moderate{-1e60, 1e60};
  BodyDrive drive{body.section};
  drive.force = own.formulas("force", 3, of_centre);
  drive.torque = own.formulas("torque", 3, of_centre);
  drive.weight = own.real("weight", 0, {0, moderate.most});
  drive.buoyancy = own.real("buoyancy", 0, {0, moderate.most});
  drive.centre_of_mass = own.triple("centre_of_mass", {}, moderate);
  return is_free && may_be_free ? std::make_shared<BodyDrive>(drive) : nullptr;
}

void check_swimmers(Reader& reader, std::span<const BodyKeys> bodies, Deck& deck) {
  check_bases(reader, bodies, deck);
  if (!deck.bodies.any_free()) return;
  if (deck.fluid.model == FluidModel::none)
    reader.conflict({"fluid.model", "body.motion"},
                    "a free body has no mass, so it needs a fluid to set its speed; choose a fluid.model");
  if (!reader.is_sound()) return;
  for (int number = 0; number < deck.bodies.size(); ++number) {
    const BodyKeys& keys = bodies[number];
    if (!keys.drive || keys.is_copy) continue;
    const Body& body = deck.bodies.all[number];
    keys.drive->resistance =
        keys.semi_axes ? Resistance::of_ellipsoid(*keys.semi_axes) : resistance_by_blobs(body);
    keys.drive->film = film_of(body, deck);
  }
  check_room_to_move(reader, bodies, deck);
}

}  // namespace metachron::deck
