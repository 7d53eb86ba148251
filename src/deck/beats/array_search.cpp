#include "deck/beats/array_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "deck/beats/names.hpp"
#include "deck/tables/cell_grid.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

bool is_coordinate_axis(std::size_t extent) {
  return extent == 2 || extent == 3;
}

/// A vector, or points by coordinates.
bool is_one_trace(const DataItem& item) {
  return item.shape.size() == 1 ||
         (item.shape.size() == 2 && std::ranges::count_if(item.shape, is_coordinate_axis) > 0);
}

DataItem stacked(std::string name, const std::map<unsigned long, const DataItem*>& frames) {
  const std::vector<std::size_t>& first = frames.begin()->second->shape;
  const bool has_points_first = first.size() == 1 || is_coordinate_axis(first[1]);
  const std::size_t axes = first.size() == 1 ? 1 : first[has_points_first ? 1 : 0];
  std::size_t points = 0;
  for (const auto& [number, frame] : frames) points = std::max(points, frame->values.size() / axes);
  const std::size_t count = frames.rbegin()->first - frames.begin()->first + 1;
  DataItem whole{DataItem::Kind::array,
                 std::move(name),
                 {},
                 {count, points, axes},
                 std::vector<double>(count * points * axes, NAN)};
  if (axes == 1) whole.shape.pop_back();
  for (const auto& [number, frame] : frames) {
    const std::size_t own = frame->values.size() / axes,
                      start = (number - frames.begin()->first) * points * axes;
    for (std::size_t i = 0; i < own * axes; ++i)
      whole.values[start + i] = frame->values[has_points_first ? i : i % axes * own + i / axes];
  }
  return whole;
}

/// The name without its folder or struct.
std::string_view leaf_of(std::string_view name) {
  return name.substr(name.find_last_of("./") + 1);
}

std::vector<FoundArrays> named_coordinates(const std::vector<DataItem>& items, bool as_vectors) {
  std::vector<std::pair<std::string, std::array<const DataItem*, 4>>> groups;
  std::map<std::string, std::size_t> places;
  for (const DataItem& item : items) {
    const std::optional<AxisName> label = split_axis_name(item.name);
    if (!label || (item.kind != DataItem::Kind::table && item.shape.empty())) continue;
    const auto [place, is_new] = places.try_emplace(label->rest, groups.size());
    if (is_new) groups.push_back({label->rest, {}});
    groups[place->second].second[label->axis] = &item;
  }
  std::vector<FoundArrays> found;
  for (const auto& [rest, group] : groups) {
    const DataItem* x = group[AxisName::x];
    const auto is_alike = [x](const DataItem* item) {
      return x != nullptr && item != nullptr && item->shape == x->shape;
    };
    FoundArrays own;
    std::ranges::copy_if(std::span(group).first(3), std::back_inserter(own.items), is_alike);
    if (is_alike(group[AxisName::likelihood])) own.likelihoods = group[AxisName::likelihood];
    if (own.items.size() > 1 && (x->shape.size() != 1 || (as_vectors && find_times(items, *x) != nullptr)))
      found.push_back(own);
  }
  return found;
}

std::vector<FoundArrays> each_that(const std::vector<DataItem>& items, bool (*suits)(const DataItem&)) {
  std::vector<FoundArrays> found;
  for (const DataItem& item : items) {
    if (suits(item)) found.push_back({{&item}});
  }
  return found;
}

bool has_coordinate_axis(const DataItem& item) {
  return (item.shape.size() == 3 || item.shape.size() == 4) &&
         std::ranges::any_of(item.shape, is_coordinate_axis);
}

bool is_table_of_numbers(const DataItem& item) {
  if (item.kind == DataItem::Kind::array) return item.shape.size() == 2 && std::ranges::min(item.shape) >= 3;
  if (item.kind == DataItem::Kind::other) return false;
  const GridTop top(item.text);
  return std::ranges::count_if(top.rows, [](const GridTop::Row& row) { return row.numbers() >= 3; }) >= 3;
}

FoundArrays named_by_key(const std::vector<DataItem>& items, const BeatReading& reading) {
  FoundArrays found;
  for (std::string_view name : reading.keys.arrays) {
    if (name.starts_with('/')) name.remove_prefix(1);
    const auto item = std::ranges::find(items, name, &DataItem::name);
    if (item == items.end() || (item->kind != DataItem::Kind::table && item->shape.empty()))
      reading.refuse(fmt::format("beat.arrays names '{}', which is no array of it. It holds {}",
                                 excerpt(name), list_of(items)));
    found.items.push_back(&*item);
  }
  return found;
}

std::vector<std::string> names_of(const FoundArrays& found) {
  std::vector<std::string> names(found.items.size());
  std::ranges::transform(found.items, names.begin(), &DataItem::name);
  return names;
}

}  // namespace

std::vector<DataItem> with_frames_stacked(const std::vector<DataItem>& items) {
  constexpr std::size_t least_frames = 4, most_padding = 4;
  std::map<std::string, std::map<unsigned long, const DataItem*>> families;
  for (const DataItem& item : items) {
    if (const std::string stem = without_number(item.name); stem != item.name && is_one_trace(item))
      families[stem][last_number(item.name)] = &item;
  }
  std::erase_if(families, [&](const auto& family) {
    const auto& frames = family.second;
    double longest = 0, all = 0;
    for (const auto& [number, frame] : frames) {
      longest = std::max(longest, static_cast<double>(frame->values.size()));
      all += static_cast<double>(frame->values.size());
    }
    const double span = static_cast<double>(frames.rbegin()->first - frames.begin()->first) + 1;
    return frames.size() < least_frames || span * longest > most_padding * all;
  });
  std::vector<DataItem> result;
  for (const DataItem& item : items) {
    const auto family = families.find(without_number(item.name));
    if (family == families.end()) {
      result.push_back(item);
    } else if (family->second.begin()->second == &item) {
      std::string name = family->first;
      for (const char* brackets : {"{}", "()"}) {
        if (const std::size_t place = name.find(brackets); place != std::string::npos) name.erase(place, 2);
      }
      result.push_back(stacked(name.empty() ? "frames" : name, family->second));
    }
  }
  return result;
}

const DataItem* find_times(const std::vector<DataItem>& items, const DataItem& beside) {
  for (const std::string& name : time_names()) {
    for (const DataItem& item : items) {
      const std::string_view leaf = leaf_of(item.name);
      if (item.shape.size() == 1 && bare_name(leaf) == name && name != "phase" &&
          beside.name.starts_with(item.name.substr(0, item.name.size() - leaf.size())) &&
          std::ranges::count(beside.shape, item.shape[0]) > 0)
        return &item;
    }
  }
  return nullptr;
}

FoundArrays find_arrays(const std::vector<DataItem>& items, const BeatReading& reading) {
  if (!reading.keys.arrays.empty()) return named_by_key(items, reading);
  std::vector<FoundArrays> found;
  if (reading.keys.layout == Layout::points && reading.keys.columns.empty()) {
    found = named_coordinates(items, false);
    if (found.empty()) found = each_that(items, has_coordinate_axis);
    if (found.empty()) found = named_coordinates(items, true);
  }
  const bool are_positions = !found.empty();
  if (found.empty()) found = each_that(items, is_table_of_numbers);
  if (found.size() == 1) return found[0];
  if (found.empty()) {
    reading.refuse(fmt::format(
        "it holds {}, which is no beat. Save matrices x and y of frames by points, or one array of "
        "frames × points × 2",
        list_of(items)));
  }
  const auto stem = [](const FoundArrays& one) { return without_number(one.items[0]->name); };
  if (!reading.keys.cilium.empty() ||
      (are_positions &&
       std::ranges::all_of(found, [&](const FoundArrays& one) { return stem(one) == stem(found[0]); }))) {
    std::vector<std::string> numbers;
    for (const FoundArrays& one : found) {
      const std::string& name = one.items[0]->name;
      numbers.push_back(stem(one) == stem(found[0]) && stem(one) != name ? std::to_string(last_number(name))
                                                                         : name);
    }
    FoundArrays picked = found[pick_cilium(numbers, reading)];
    picked.is_cilium_picked = true;
    return picked;
  }
  // Two matrices of one shape may be coordinates by other names.
  const DataItem &first = *found[0].items[0], &second = *found[1].items[0];
  const bool may_be_a_pair = !are_positions && reading.keys.layout == Layout::points &&
                             !first.shape.empty() && first.shape == second.shape;
  reading.refuse(fmt::format(
      "it holds {}. Name the beat, or its coordinates, as with {}", list_of(items),
      key_with_list("arrays", may_be_a_pair ? std::vector{first.name, second.name} : names_of(found[0]))));
}

}  // namespace metachron::deck
