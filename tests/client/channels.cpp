// channel_client SCRIPT DIRECTORY offers a script a grid and a point cloud at two times, and prints which
// it was asked to fill. tests/app/test_insitu.py drives it.
#include <cstdio>

#include "insitu/in_situ_observer.hpp"

namespace metachron {
namespace {

class NoRods : public RodSource {
  void sample(Index /*local*/, RodSample& /*sample*/) const override {}
  Index record_size() const override { return 0; }
  void save(Index /*local*/, std::span<double> /*record*/) const override {}
  void load(Index /*local*/, std::span<const double> /*record*/) override {}
};

/// The velocity at a point is its position times the time.
class Expansion : public ChannelSource {
 public:
  Expansion(const Ranks& ranks, bool on_grid) : ranks_(ranks), on_grid_(on_grid) {}

  const char* name() const override { return on_grid_ ? "grid" : "cloud"; }
  Channel blank() const override { return at(0); }
  Channel fill(const RodSource& /*rods*/, double time) override {
    if (ranks_.is_first()) std::printf("filled %s at %g\n", name(), time);
    return at(time);
  }

 private:
  Channel at(double time) const {
    const UniformGrid grid = grid_slab({1, 2, 3}, {0.5, 1, 2}, {2, 3, 2}, ranks_.rank(), ranks_.size());
    PointCloud cloud;
    std::vector<double> velocity;
    for (Index point = 0; point < grid.points(); ++point) {
      for (const double x : cloud.points.emplace_back(grid.position(point))) velocity.push_back(x * time);
    }
    Channel channel{cloud, {{"velocity", ChannelArray::Place::point, 3, velocity}}};
    if (on_grid_) channel.shape = grid;
    return channel;
  }

  Ranks ranks_;
  bool on_grid_;
};

void offer_channels(const char* script, const char* output) {
  const Ranks ranks(MPI_COMM_WORLD);
  OutputDirectory directory(output);
  InSituObserver::Sources sources;
  for (const bool on_grid : {true, false}) sources.push_back(std::make_unique<Expansion>(ranks, on_grid));
  InSituObserver observer(ranks, script, Cadence(1, 2), std::move(sources), directory,
                          [](const std::string& text) { std::fprintf(stderr, "%s\n", text.c_str()); });
  ranks.on_first([&] { directory.take_over(false); });
  observer.start({});
  for (const double time : {1.0, 2.0}) observer.observe(NoRods(), time);
  observer.finish();
}

}  // namespace
}  // namespace metachron

int main(int count, char** arguments) {
  if (count != 3) return 2;
  MPI_Init(nullptr, nullptr);
  metachron::offer_channels(arguments[1], arguments[2]);
  MPI_Finalize();
}
