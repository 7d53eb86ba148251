#pragma once

#include "carpet/on_bodies.hpp"
#include "deck/deck.hpp"
#include "deck/keys/section.hpp"

namespace metachron::deck {

/// What one [body] says, beyond the Body that it makes. Each copy has its own.
struct BodyKeys {
  std::string section;
  std::string size_key;  ///< the key that sets its size, for messages
  BodyRods rods;
  std::shared_ptr<BodyDrive> drive;  ///< null unless it is free
  bool is_copy = false;              ///< of the one before
  std::optional<Triple> semi_axes;   ///< of a sphere or an ellipsoid
  std::optional<Triple> box_size;
  std::optional<Duct> tube;
  std::optional<Triple> open_edge;  ///< the middle of a mesh's highest edge that has one face, in its file
  double open_height = 0;           ///< of that edge, once the body is in place

  std::string key(const char* name) const { return section + "." + name; }
};

inline bool has_tube(std::span<const BodyKeys> bodies) {
  return std::ranges::any_of(bodies, [](const BodyKeys& body) { return body.tube.has_value(); });
}

/// Whether a deck that is sound has any rod.
bool has_rods(const Document& document);
bool has_carpet(const Document& document);

/// Makes the deck's bodies, and its duct.
std::vector<BodyKeys> read_bodies(Reader& reader, Deck& deck);

/// Reads `motion` and what drives a free body. Returns null for one that is held.
std::shared_ptr<BodyDrive> read_drive(Reader& reader, const Section& keys, const BodyKeys& body,
                                      bool may_be_free);
/// Once the rods and the fluid are known: reports what does not go with free bodies and bases, and gives each
/// body its resistance and its film.
void check_swimmers(Reader& reader, std::span<const BodyKeys> bodies, Deck& deck);

/// Reads a mesh into a body's shape. Returns its centre, or nothing after a problem.
std::optional<Triple> read_mesh(Reader& reader, const std::filesystem::path& file, double scale,
                                const BaseAxes& axes, bool holds_fluid, BodyKeys& keys, Deck& deck,
                                std::shared_ptr<const Shape>& shape);

/// In a deck without rods, the rod is only the measure of the blobs. This makes it suit the bodies.
void suit_rod_to_bodies(Deck& deck);

/// Once the carpet's keys are known: gives the bodies its period, or it that of a tube.
void repeat_bodies(Reader& reader, std::span<const BodyKeys> bodies, Deck& deck);

/// Stands a root of a table on the solid that it lies on. Returns what is wrong with it, if anything.
std::string attach_root(const Deck& deck, std::span<const BodyKeys> bodies, Root& root);
/// Drops the lattice's roots that bodies cover, and appends those that are spread over the bodies.
void add_roots_on_bodies(Reader& reader, const Deck& deck, std::span<const BodyKeys> bodies,
                         std::vector<Root>& roots);

/// Reports what does not go with the bodies, and covers them with blobs if this rank `has_all_roots`.
void check_bodies(Reader& reader, std::span<const BodyKeys> bodies, bool has_all_roots, Deck& deck);

}  // namespace metachron::deck
