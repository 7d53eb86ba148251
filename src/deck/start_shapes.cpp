#include "deck/start_shapes.hpp"

#include <fmt/format.h>

#include <fstream>
#include <numeric>

#include "deck/tables/csv.hpp"
#include "deck/text/limits.hpp"
#include "deck/text/text.hpp"
#include "parallel/hdf5.hpp"
#include "rod/curvature_series.hpp"
#include "rod/shapes.hpp"
#include "support/error.hpp"
#include "support/triples.hpp"

namespace metachron::deck {
namespace {

struct GivenShapes {
  Index count = 0;
  decltype(RodSettings::given_shape) rotations;
};

[[noreturn]] void refuse_shapes(const std::filesystem::path& file, const std::string& complaint) {
  throw Error(ExitCode::bad_input, fmt::format("names '{}', {}", file.string(), complaint));
}

/// Reads a block of rods at a time, so that no rank holds them all, and keeps no file open.
class FrameShapes {
 public:
  explicit FrameShapes(std::filesystem::path file) : file_(std::move(file)) { read_block(0); }

  Index rods() const { return rods_; }

  std::vector<Triple> operator()(Index number, const RodSettings& rod) {
    using namespace triples;
    if (number < first_ || number >= first_ + block) read_block(number - number % block);
    const Triple* nodes = &positions_[(number - first_) * (segments_ + 1)];
    const double h = length_of(nodes[1] - nodes[0]);
    std::vector<Triple> rotations(segments_);
    for (int j = 0; j < segments_; ++j)
      rotations[j] = (joint_span(j) * h) * curvatures_[(number - first_) * segments_ + j];
    return resampled_rotations(rotations, rod.segments);
  }

 private:
  static constexpr Index block = 256;

  void read_block(Index first) {
    const Handle access = file_access(MPI_COMM_SELF), file = H5Fopen(file_.c_str(), H5F_ACC_RDONLY, access);
    const auto read = [&](const char* name, Index more, std::vector<Triple>& values) {
      const Handle dataset = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(dataset);
      std::array<hsize_t, H5S_MAX_RANK> shape{};
      if (H5Sget_simple_extent_dims(space, shape.data(), nullptr) != 3 || shape[2] != 3) return false;
      const auto rods = static_cast<Index>(shape[0]), points = static_cast<Index>(shape[1]);
      if (rods_ == 0 && points <= max_segments) {
        rods_ = rods;
        segments_ = static_cast<int>(points);
      }
      if (rods != rods_ || rods <= first || points != segments_ + more || segments_ < 1) return false;
      std::vector<Index> numbers(std::min(block, rods_ - first));
      std::iota(numbers.begin(), numbers.end(), first);
      values.resize(numbers.size() * points);
      const RowSelection rows(dataset, numbers);
      return H5Dread(dataset, H5T_NATIVE_DOUBLE, rows.in_memory, rows.in_file, H5P_DEFAULT, values.data()) >=
             0;
    };
    if (!read("curvature", 0, curvatures_) || !read("position", 1, positions_))
      refuse_shapes(file_, "which is not a whole frame; name a file in a run's folder frames");
    first_ = first;
  }

  std::filesystem::path file_;
  Index rods_ = 0, first_ = 0;
  int segments_ = 0;
  std::vector<Triple> curvatures_, positions_;
};

bool is_hdf5(const std::filesystem::path& file) {
  std::array<char, 4> signature{};
  std::error_code ignored;
  if (std::filesystem::is_regular_file(file, ignored))
    std::ifstream(file, std::ios::binary).read(signature.data(), signature.size());
  return std::string_view(signature.data(), signature.size()) == "\x89HDF";
}

GivenShapes shapes_of_frame(const std::filesystem::path& file) {
  const FrameShapes frame(file);
  return {frame.rods(), frame};
}

GivenShapes shapes_of_table(const std::filesystem::path& file, Problems& problems) {
  constexpr std::array<Column, 4> columns{{{"x", true}, {"y"}, {"z", true}, {"rod"}}};
  std::string text;
  try {
    text = read_text(file, max_table_bytes);
  } catch (const UnreadableText& reason) {
    refuse_shapes(file, fmt::format("which {} (a relative one starts at the deck)", reason.what()));
  }
  std::map<double, std::vector<Triple>> by_rod;
  const bool is_sound = read_csv(text, columns, std::array<double, 4>{}, file.string(), problems,
                                 [&](std::span<const double> row, std::size_t /*line*/) {
                                   std::vector<Triple>& points = by_rod[row[3]];
                                   const Triple point{row[0], row[1], row[2]};
                                   if (points.empty() || points.back() != point) points.push_back(point);
                                 });
  if (!is_sound) return {};
  const auto shapes = std::make_shared<std::vector<std::vector<Triple>>>();
  for (auto& [rod, points] : by_rod) {
    if (points.size() < 2)
      refuse_shapes(file, fmt::format("in which rod {} has only one point; trace it from base to tip", rod));
    shapes->push_back(std::move(points));
  }
  return {std::ssize(*shapes), [shapes](Index number, const RodSettings& rod) {
            return rotations_through((*shapes)[number], rod);
          }};
}

void check_given_shape(const std::filesystem::path& file, Index number, std::span<const Triple> rotations,
                       RodModel model) {
  constexpr double most_skew = 1e-6;
  for (const Triple& c : rotations) {
    if (!(triples::dot(c, c) < folded_square))
      refuse_shapes(
          file, fmt::format(
                    "in which shape {} folds back on itself or is not finite; mend it, or raise rod.segments",
                    number));
    if (model == RodModel::planar && std::hypot(c[0], c[2]) > most_skew)
      refuse_shapes(file,
                    fmt::format("in which shape {} leaves its plane; use rod.model = \"spatial\"", number));
  }
}

}  // namespace

std::filesystem::path start_file_of(const std::filesystem::path& given) {
  std::filesystem::path last;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(given / "frames", ignored)) {
    const std::filesystem::path& frame = entry.path();
    if (frame.extension() == ".h5" &&
        frame.stem().native().find_first_not_of("0123456789") == std::string::npos)
      last = std::max(last, frame);
  }
  return last.empty() ? given : last;
}

void read_start_shapes(Reader& reader, const std::filesystem::path& file, bool checks_all, Problem& problem) {
  try {
    const GivenShapes shapes =
        is_hdf5(file) ? shapes_of_frame(file) : shapes_of_table(file, reader.problems());
    const Index rods = problem.carpet.rods();
    if (shapes.count == 0 || rods == 0) return;
    if (shapes.count != 1 && shapes.count != rods)
      refuse_shapes(file,
                    fmt::format("which has {} shapes for {} rods; give one for each rod, or one for all",
                                shapes.count, rods));
    for (Index number = 0; checks_all && number < shapes.count; ++number)
      check_given_shape(file, number, shapes.rotations(number, problem.rod), problem.rod.model);
    // Rods are copied often, and must share what has been read.
    problem.rod.given_shape = [shared = std::make_shared<GivenShapes>(shapes)](Index number,
                                                                               const RodSettings& rod) {
      try {
        return shared->rotations(shared->count == 1 ? 0 : number, rod);
      } catch (const Error& error) {
        throw Error(error.code(), std::string("rod.start ") + error.what());
      }
    };
  } catch (const Error& error) {
    reader.reject("rod.start", error.what());
  }
}

}  // namespace metachron::deck
