#pragma once

#include <cstddef>

#include "support/types.hpp"

namespace metachron::deck {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;
inline constexpr std::size_t max_deck_bytes = mebibyte;
inline constexpr std::size_t max_table_bytes = 256 * mebibyte;
inline constexpr int max_nesting = 16;  ///< of brackets, and of the parts of a dotted key
inline constexpr int min_segments = 2;
inline constexpr int max_segments = 4096;
inline constexpr Index max_rods = 2'000'000'000;
inline constexpr Index max_scattered_sites = 20'000'000;
inline constexpr std::size_t max_constants = 100;
inline constexpr Index max_frames = 1'000'000;
inline constexpr double max_tilt = 90;  ///< degrees
inline constexpr double max_fixed_steps = 1e12;
inline constexpr Index max_flow_points = 4'000'000;
inline constexpr int max_bodies = 1000;
inline constexpr Index max_copies = 100'000;  ///< of all bodies together
inline constexpr Index max_rods_on_body = 2'000'000;
inline constexpr Index max_mesh_faces = 1'000'000;
inline constexpr Index max_surface_blobs = 4'000'000;
inline constexpr Index max_stokes_segments = 512;

}  // namespace metachron::deck
