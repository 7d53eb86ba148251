// The columns and fields that a stepper's terms declare, on their way into a run's output.
#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "insitu/cilia_channel.hpp"
#include "measure/term_meter.hpp"
#include "output/checkpoint.hpp"
#include "output/recorder.hpp"
#include "output/xdmf.hpp"
#include "support/trial.hpp"

namespace metachron {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class RodsWithTerms : public RodSource {
 public:
  std::vector<TermColumn> columns;
  std::vector<TermField> fields;

  void sample(Index /*local*/, RodSample& /*sample*/) const override {}
  std::vector<TermColumn> term_columns() const override { return columns; }
  std::vector<TermField> term_fields() const override { return fields; }
  Index record_size() const override { return 1; }
  void save(Index /*local*/, std::span<double> /*record*/) const override {}
  void load(Index /*local*/, std::span<const double> /*record*/) override {}
};

class TermOutput : public testing::Test {
 protected:
  static constexpr int segments = 2, rods = 4;

  void TearDown() override {
    MPI_Barrier(ranks_.comm());  // Slower ranks may still be reading.
    ranks_.on_first([&] { std::filesystem::remove_all(path_); });
  }

  /// Its value is the rod's number plus one.
  TermColumn column(const char* name, TermColumn::Combine combine) const {
    return {name, combine, [this](Index local) { return number(local) + 1; }};
  }

  /// Its values count up from 100 times the rod's number.
  TermField field(const char* name, int components) const {
    return {name, components, [this](Index local, std::span<double> row) {
              for (double next = 100 * number(local); double& value : row) value = next++;
            }};
  }

  double number(Index local) const { return static_cast<double>(carpet_.numbers()[local]); }

  /// Resumes from the last checkpoint, if there is one, writes a frame, and leaves a checkpoint.
  void record(const RodsWithTerms& source, double time) {
    OutputDirectory directory(path_);
    ranks_.on_first([&] {
      directory.inspect();
      directory.take_over(true);
    });
    Recorder recorder(carpet_, directory,
                      {Cadence(1, 9), segments, frame_fields(segments, Precision::float64), source.fields});
    TermMeter meter(carpet_, source);
    recorder.attach(meter);
    Checkpoints checkpoints(carpet_, directory);
    recorder.start(checkpoints.find().found.value_or(RunState{}).parts);
    recorder.observe(source, time);
    RunState state{time, {{"key", "value"}}, {}};
    recorder.save(state.parts);
    checkpoints.write(source, state, {}, false);
    recorder.finish();
  }

  std::string text_of(const char* name) const {
    return (std::ostringstream() << std::ifstream(path_ / name).rdbuf()).str();
  }

  std::vector<double> dataset(Index frame, const char* name) const {
    const Handle file =
        H5Fopen((path_ / frame_name(frame)).c_str(), H5F_ACC_RDONLY, file_access(ranks_.comm()));
    if (H5Lexists(file, name, H5P_DEFAULT) <= 0) return {};
    const Handle data = H5Dopen2(file, name, H5P_DEFAULT);
    std::vector<double> values(H5Sget_simple_extent_npoints(Handle(H5Dget_space(data))));
    H5Dread(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    return values;
  }

  static Problem row_of_rods() {
    Problem problem = unit_rod(RodModel::spatial, segments);
    problem.carpet.count = {rods, 1};
    return problem;
  }

  Ranks ranks_{MPI_COMM_WORLD};
  Problem problem_ = row_of_rods();
  Carpet carpet_{ranks_, problem_.carpet, problem_.beat};
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() /
      ("metachron-terms-" + std::to_string(static_cast<Index>(ranks_.max(getpid()))));
};

TEST_F(TermOutput, ColumnsAndFieldsCoverTheWholeCarpet) {
  using enum TermColumn::Combine;
  RodsWithTerms source;
  source.columns = {column("total", sum), column("smallest", least), column("largest", most)};
  source.fields = {field("gap", 1), field("push", 3)};
  record(source, 0);
  EXPECT_EQ(text_of("series.csv"), "time,total,smallest,largest\n0,10,1,4\n");
  EXPECT_THAT(dataset(0, "gap"), ElementsAre(0, 1, 100, 101, 200, 201, 300, 301));
  EXPECT_EQ(dataset(0, "push").at(23), 305);
  EXPECT_THAT(text_of("carpet.xmf"), HasSubstr(R"(Name="gap" AttributeType="Scalar" Center="Cell")"));
  EXPECT_THAT(text_of("carpet.xmf"), HasSubstr(R"(Dimensions="4 2 3">frames/000000.h5:/push<)"));
}

TEST_F(TermOutput, ARestartMayAddAndDropThem) {
  RodsWithTerms none, some;
  some.columns = {column("total", TermColumn::Combine::sum)};
  some.fields = {field("gap", 1)};
  const std::array stages{&none, &some, &none, &none, &some};
  for (int frame = 0; frame < std::ssize(stages); ++frame) record(*stages[frame], frame);

  EXPECT_EQ(text_of("series.csv"), "time,total\n0,nan\n1,10\n2,nan\n3,nan\n4,10\n");
  for (int frame = 0; frame < std::ssize(stages); ++frame) {
    const bool is_indexed = text_of("carpet.xmf").find(frame_name(frame) + ":/gap") != std::string::npos;
    EXPECT_EQ(is_indexed, stages[frame] == &some) << frame;
    EXPECT_EQ(dataset(frame, "gap").empty(), stages[frame] == &none) << frame;
  }
}

TEST_F(TermOutput, ANaNOnOneRankStopsAll) {
  const auto value = [&](Index local) { return number(local) == 3 ? NAN : 0; };
  RodsWithTerms with_column, with_field;
  with_column.columns = {{"smallest", TermColumn::Combine::least, value}};
  with_field.fields = {{"gap", 1, [&](Index local, std::span<double> row) { row[1] = value(local); }}};
  EXPECT_THAT([&] { record(with_column, 0); },
              testing::ThrowsMessage<SharedError>(HasSubstr("smallest of rod 3 is not a number at t = 0")));
  EXPECT_THAT([&] { record(with_field, 0); },
              testing::ThrowsMessage<SharedError>(HasSubstr("gap of rod 3 is not a number at t = 0")));
}

TEST_F(TermOutput, PipelinesSeeAFieldAtTheNodes) {
  CiliaChannel channel(carpet_, problem_.rod, 0, true, {field("gap", 1), field("push", 3)});
  const auto values = [](const Channel& filled, const char* name) {
    const auto array = std::ranges::find(filled.arrays, name, &ChannelArray::name);
    return std::get<std::vector<double>>(filled.arrays.at(array - filled.arrays.begin()).values);
  };
  EXPECT_EQ(values(channel.blank(), "push"), std::vector<double>(carpet_.local_rods() * (segments + 1) * 3));
  const Channel filled = channel.fill(RodsWithTerms(), 0);
  const double first = 100 * number(0);
  EXPECT_EQ(values(filled, "gap").at(1), first + 0.5);
  EXPECT_EQ(values(filled, "gap").at(2), first + 1);
  EXPECT_EQ(values(filled, "push").at(3 + 2), first + 3.5);
}

}  // namespace
}  // namespace metachron
