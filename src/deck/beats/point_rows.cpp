// A beat with a row for each traced point, as Fiji and TrackMate also write it.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "deck/beats/layouts.hpp"
#include "deck/tables/cell_grid.hpp"
#include "deck/tables/csv.hpp"
#include "deck/text/number_parser.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

/// Fiji numbers a film's frames as slices, and may then write a constant frame too. A `track` follows one
/// spot, or a whole cilium. A `group` may tell cilia apart, or anything else.
enum Role : std::size_t {
  when,
  along_x,
  along_y,
  along_z,
  slice,
  likelihood,
  cilium,
  number,
  track,
  group,
  roles
};

using PointColumns = std::array<Column, roles>;
using Cells = std::array<double, roles>;

std::vector<std::string> axis_names(const std::string& axis) {
  std::vector<std::string> names{"position" + axis, "pos" + axis};
  for (const char* ending : {"position", "pos", "coordinate", "coord", "um", "µm", "μm", "nm", "mm", "micron",
                             "microns", "px", "pixel", "pixels", "m"})
    names.push_back(axis + ending);
  return names;
}

PointColumns point_columns() {
  static const std::vector<std::string> x = axis_names("x"), y = axis_names("y"), z = axis_names("z"),
                                        numbers{"node",  "pointid", "pointindex", "pointno",  "pointnumber",
                                                "index", "idx",     "s",          "arclength"},
                                        tracks{"trackid", "trackn", "tid", "particle", "bodypart"},
                                        groups{"roi",  "object", "objectid", "filament", "snake", "trace",
                                               "cell", "cellid", "id",       "name",     "label"};
  return {{{"phase", true, "cycles", true, time_names()},
           {"x", true, {}, true, x},
           {"y", false, {}, true, y},
           {"z", false, {}, true, z},
           {"slice", false, {}, false},
           {"likelihood", false, {}, false, likelihood_names()},
           {"cilium", false, {}, false, cilium_names(), true},
           {"point", false, {}, false, numbers, true},
           {"track", false, {}, false, tracks, true},
           {"group", false, {}, false, groups, true}}};
}

std::optional<CsvHeader> header_in(std::string_view text, const BeatReading& reading) {
  const PointColumns columns = point_columns();
  const std::size_t before = reading.problems.count();
  Problems unsaid;
  // A header that is nearly right gets its own correction.
  if (!find_header(text, std::span(columns).first(2), reading.source, unsaid) &&
      !find_header(text, std::array{Column{"phase", true}}, reading.source, unsaid))
    return std::nullopt;
  std::optional<CsvHeader> header = find_header(text, columns, reading.source, reading.problems);
  if (!header || reading.problems.count() > before) throw BeatReading::Reported{};
  if (!header->positions[along_y] && !header->positions[along_z])
    reading.refuse("column z is missing; add it", header->line);
  return header;
}

CsvHeader header_from_key(std::string_view text, const BeatReading& reading) {
  std::vector<std::string> names = reading.keys.columns;
  const GridTop top(text);
  const GridTop::Row* first = top.first_data();
  if (first == nullptr)
    reading.refuse("there is no row of numbers; name a file with a row for each traced point", 1);
  std::size_t width = 0;
  for (const auto* row = first; row != top.rows.data() + top.rows.size(); ++row)
    width = std::max(width, row->cells.size());
  if (width != names.size()) {
    reading.refuse(
        fmt::format("the rows have {} cells, but beat.columns names {}; name each, with \"skip\" for "
                    "those that do not matter",
                    width, names.size()),
        first->line);
  }
  const PointColumns columns = point_columns();
  CsvHeader header{top.delimiter, first->line - 1, width, {}, top.from(*first)};
  for (const Column& column : columns) {
    const auto name = std::ranges::find_if(names, [&](const std::string& word) {
      return word == column.name || std::ranges::count(column.aliases, word) > 0;
    });
    header.positions.push_back(name == names.end() ? std::nullopt
                                                   : std::optional<std::size_t>(name - names.begin()));
  }
  std::ranges::replace(names, std::string("skip"), std::string());
  header.names = names;

  const auto meaning = [](const CsvHeader& of) {
    const auto& at = of.positions;
    return std::array{at[when], at[along_x], at[along_z] ? at[along_y] : std::nullopt,
                      at[along_z] ? at[along_z] : at[along_y]};
  };
  Problems unsaid;
  if (const auto own = find_header(text, columns, reading.source, unsaid);
      own && meaning(*own) != meaning(header)) {
    reading.problems.warn(
        {reading.source, own->line},
        "the header names the columns otherwise than beat.columns, which is followed. Remove "
        "that key to follow the header.");
  }
  return header;
}

/// How a column of names divides the rows of a frame, on the whole.
struct Division {
  double names, rows_of_each;

  bool is_into_cilia() const { return names > 1.5 && rows_of_each > 2.5; }
  bool is_into_points() const { return names > 1.5 && rows_of_each < 1.2; }
};

Division division_by(Role role, const std::vector<Cells>& rows) {
  std::set<double> frames;
  std::set<Pair> pairs;
  double count = 0;
  for (const Cells& row : rows) {
    if (std::isnan(row[when] + row[role])) continue;
    frames.insert(row[when]);
    pairs.insert({row[when], row[role]});
    ++count;
  }
  const auto size = static_cast<double>(pairs.size());
  return pairs.empty() ? Division{} : Division{size / static_cast<double>(frames.size()), count / size};
}

/// Leaves the rows as they are unless each has a number.
void sort_by(Role role, const std::vector<Cells>& cells, PointTable& table) {
  std::vector<double> numbers;
  for (const std::string& word : table.words) numbers.push_back(NumberParser().parse(word, 1).value_or(NAN));
  std::multimap<double, PointRow> sorted;
  for (std::size_t r = 0; r < cells.size(); ++r) {
    const double key = std::isnan(cells[r][role]) ? NAN : numbers[static_cast<std::size_t>(cells[r][role])];
    if (std::isnan(key)) return;
    sorted.emplace(key, table.rows[r]);
  }
  std::ranges::transform(sorted, table.rows.begin(), [](const auto& entry) { return entry.second; });
}

}  // namespace

const std::vector<std::string>& time_names() {
  static const std::vector<std::string> names{
      "phase",  "frame", "time",      "frameidx", "frameindex", "framenumber", "frameno", "frames", "slice",
      "slicen", "t",     "positiont", "times",    "timems",     "timesec",     "ts",      "tms"};
  return names;
}

const std::vector<std::string>& cilium_names() {
  static const std::vector<std::string> names{"cilium",    "cilia",       "ciliumid",   "ciliaid",
                                              "flagellum", "flagellumid", "individual", "individuals"};
  return names;
}

const std::vector<std::string>& likelihood_names() {
  static const std::vector<std::string> names{"likelihood", "confidence"};
  return names;
}

std::optional<PointTable> read_point_rows(std::string_view text, const BeatReading& reading) {
  std::optional<CsvHeader> header =
      reading.keys.columns.empty() ? header_in(text, reading) : header_from_key(text, reading);
  if (!header) return std::nullopt;
  if (!reading.keys.axes.empty())
    reading.refuse("it has a row for each point, so beat.axes does not apply; remove that key");
  PointColumns columns = point_columns();
  for (std::size_t c = 0; c < roles; ++c) {
    if (const auto position = header->positions[c]) columns[c].name = header->names[*position];
  }
  PointTable table;
  table.time_name = columns[when].name;
  table.has_z = header->positions[along_z].has_value();
  // Trackers write many columns of their own, but a user who adds one expects it to have an effect.
  if (const std::string unused = header->unused(); !unused.empty()) {
    if (table.has_z && !header->positions[track] && !header->positions[slice]) {
      reading.problems.warn({reading.source, header->line},
                            unused + ". A beat takes only the places of its points.");
    } else {
      table.notes.push_back(unused);
    }
  }

  std::vector<Cells> rows;
  std::vector<std::size_t> lines;
  const auto keep = [&](std::span<const double> row, std::size_t line) {
    std::ranges::copy(row, rows.emplace_back().begin());
    lines.push_back(line);
  };
  if (!read_rows(*header, columns, Cells{0, 0, 0, 0, NAN, NAN, NAN, NAN, NAN, NAN}, Gaps::allowed,
                 reading.source, reading.problems, keep, &table.words))
    throw BeatReading::Reported{};

  if (header->positions[slice] &&
      std::ranges::all_of(rows, [&](const Cells& row) { return row[when] == rows[0][when]; })) {
    for (Cells& row : rows) row[when] = row[slice];
  }
  const Division tracks = division_by(track, rows);
  const Role cilia = header->positions[cilium]                  ? cilium
                     : tracks.is_into_cilia()                   ? track
                     : division_by(group, rows).is_into_cilia() ? group
                                                                : cilium;
  table.is_tracked = tracks.is_into_points();
  std::size_t kept = 0;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const Cells row = rows[r];
    if (table.is_tracked && std::isnan(row[track])) continue;
    table.rows.push_back(
        {row[when], {row[along_x], row[along_y], row[along_z]}, row[likelihood], row[cilia], lines[r]});
    rows[kept++] = row;
  }
  if (kept < rows.size())
    table.notes.push_back(fmt::format("spots of no track are left out: {}", rows.size() - kept));
  rows.resize(kept);
  if (table.is_tracked) sort_by(track, rows, table);
  // Sorting would shuffle two cilia into one, if nothing tells them apart.
  else if (!std::isnan(rows[0][cilia]) || division_by(number, rows).is_into_points())
    sort_by(number, rows, table);
  return table;
}

}  // namespace metachron::deck
