#include "deck/text/problems.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/error.hpp"

namespace metachron::deck {
namespace {

constexpr std::size_t max_listed_per_source = 20;

std::string located(const Place& place, std::string_view message) {
  return fmt::format("{}{}: {}", place.source, place.line > 0 ? fmt::format(":{}", place.line) : "", message);
}

}  // namespace

void Problems::add(const Place& place, std::string_view message) {
  ++count_;
  auto source = std::ranges::find(sources_, place.source, &Source::name);
  if (source == sources_.end()) source = sources_.insert(source, {place.source, {}});

  auto& listed = source->listed;
  listed.insert(std::ranges::upper_bound(listed, place.line, {}, &Problem::line),
                {place.line, located(place, message)});
  if (listed.size() > max_listed_per_source) {
    listed.pop_back();
    ++source->unlisted;
  }
}

void Problems::warn(const Place& place, std::string_view message) {
  warnings_.push_back(located(place, message));
}

void Problems::throw_if_any() const {
  if (count_ == 0) return;
  if (count_ == 1) throw Error(ExitCode::bad_input, sources_.front().listed.front().text);

  std::string message = fmt::format("{} problems in the input:", count_);
  for (const Source& source : sources_) {
    for (const Problem& problem : source.listed) message += "\n  " + problem.text;
    if (source.unlisted > 0) message += fmt::format("\n  {}: and {} more", source.name, source.unlisted);
  }
  throw Error(ExitCode::bad_input, message);
}

}  // namespace metachron::deck
