#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace metachron::deck {

std::string lower_case(std::string_view text);

/// In lower case and without what may stand between words, so that "Bending Stiffness", "BendingStiffness"
/// and "bending_stiffness" are alike.
std::string bare_name(std::string_view text);

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trim(std::string_view text);

/// The user's text, cut to a length and a single line that suit a message.
std::string excerpt(std::string_view text);

/// "a, b or c", with `conjunction` in the place of "or".
std::string enumerate(std::span<const std::string> words, std::string_view conjunction);

/// How many slips of the keyboard turn `name` into `typed`, if few enough for that to be likely.
/// Letter case is free, and an abbreviation or an added word counts as a distant match.
std::optional<int> misspelling_distance(std::string_view typed, std::string_view name);

/// The index of the name that `typed` most likely stands for.
std::optional<std::size_t> nearest(std::string_view typed, std::span<const std::string> names);

}  // namespace metachron::deck
