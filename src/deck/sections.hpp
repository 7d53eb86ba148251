#pragma once

#include "deck/body_section.hpp"
#include "deck/deck.hpp"
#include "deck/keys/section.hpp"
#include "deck/tables/data_file.hpp"

namespace metachron::deck {

// Each reads one section, given the settings on which its defaults and checks depend.

/// [rod] also has the carpet's spread of lengths, and the file of a given start.
void read_rod(Reader& reader, Deck& deck);
void read_fluid(Reader& reader, Deck& deck, std::span<const BodyKeys> bodies);
void read_layers(Reader& reader, Section keys, Deck& deck);
void read_mucus(Reader& reader, Section keys, Deck& deck);
void check_yielding_mucus(Reader& reader, const Deck& deck);
/// Reads the pressure gradient, and adds the flow that it drives.
void add_pressure_flow(Section keys, FluidSettings& fluid, Formulas& flow);
void check_layers(Reader& reader, const Deck& deck);
/// The probes, the grid, its fields and the tracers; and what they ask of the whole deck.
void read_measures(Reader& reader, Section& keys, Deck& deck);
void check_measures(Reader& reader, const Deck& deck);
void read_background_flow(Reader& reader, Problem& problem);
void read_loads(Reader& reader, LoadSettings& load);

/// The text of the table that a key names, unless there is a problem to report.
std::optional<std::string> table_text(Reader& reader, const std::string& name,
                                      const std::filesystem::path& file);
/// The same for all that a file of any format holds.
std::optional<std::vector<DataItem>> data_in(Reader& reader, const std::string& name,
                                             const std::filesystem::path& file);

void read_beat(Reader& reader, Deck& deck);
void read_beat_file(Reader& reader, Section keys, Deck& deck);
Motors read_motors(Section keys);
/// Clears the beat's phase lag if a table of roots supersedes it.
void read_carpet(Reader& reader, Deck& deck, std::span<const BodyKeys> bodies,
                 const std::optional<RootSummary>& known_roots);
/// Reports the rods that are too stout for their drag, and the curvatures that are not finite on any.
void check_rods(Reader& reader, const Deck& deck);

/// Reports what does not go with motors, and gives their rods a start.
void check_motors(Reader& reader, Deck& deck);
/// Gives a beat of motors the frequency to expect, and the cycle to start on.
void foresee_beat(Reader& reader, Deck& deck);

void warn_of_magnets(Reader& reader, const Deck& deck);

/// An end that is neither needed nor given is zero.
TimeSettings read_time(Reader& reader, bool needs_end);
ContactSettings read_contact(Reader& reader, const Deck& deck);
OutputSettings read_output(Reader& reader, Deck& deck);
CatalystSettings read_catalyst(Reader& reader, const Deck& deck);

/// Reads [reduced], and reports the other sections' keys that the reduced model cannot honour.
void read_reduced(Reader& reader, Deck& deck);

/// Reports what stands in the way of computing the flow, where the deck asks for it.
void check_flow(Reader& reader, const Deck& deck, std::span<const BodyKeys> bodies);

/// Reports what the chosen baseline stepper cannot do.
void check_baseline(Reader& reader, const Deck& deck);

/// Reports whatever would push planar rods out of their planes. If the command line made them planar, it
/// removes the out-of-plane parts of the file's values instead.
void confine_to_plane(Reader& reader, Deck& deck);

}  // namespace metachron::deck
