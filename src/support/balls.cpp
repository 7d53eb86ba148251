#include "support/balls.hpp"

#include "support/triples.hpp"

namespace metachron {
namespace {

Box box_of_ball(const Ball& ball) {
  return Box{ball.centre, ball.centre}.widened(ball.radius);
}

}  // namespace

Balls::Balls(std::vector<Ball> balls, const std::optional<Pair>& period)
    : balls_(std::move(balls)), period_(period) {
  std::vector<Box> boxes(balls_.size());
  std::ranges::transform(balls_, boxes.begin(), box_of_ball);
  tree_ = BoxTree(boxes);
}

void Balls::overlapping(const Ball& other, const std::function<void(Index, const Triple&)>& visit) const {
  using namespace triples;
  const Box box = box_of_ball(other);
  const auto along_x = image_range(box.shadow(), tree_.whole().shadow(), 0, period_);
  const auto along_y = image_range(box.shadow(), tree_.whole().shadow(), 1, period_);
  const Pair step = period_.value_or(Pair{});
  Triple shift{};
  const auto try_out = [&](Index number) {
    const Triple separation = other.centre - balls_[number].centre + shift;
    const double reach = other.radius + balls_[number].radius;
    if (dot(separation, separation) < reach * reach) visit(number, separation);
  };
  for (Index n = along_y[0]; n <= along_y[1]; ++n) {
    for (Index m = along_x[0]; m <= along_x[1]; ++m) {
      shift = {static_cast<double>(m) * step[0], static_cast<double>(n) * step[1], 0};
      tree_.near(box.shifted(shift), std::cref(try_out));
    }
  }
}

double Balls::distance(const Triple& point) const {
  using namespace triples;
  const auto from = [&](const Triple& place) {
    return tree_.least(place, [&](Index number) {
      return std::max(length_of(place - balls_[number].centre) - balls_[number].radius, 0.0);
    });
  };
  if (!period_ || balls_.empty()) return from(point);
  Triple home = point;
  for (int c = 0; c < 2; ++c)
    home[c] -= (*period_)[c] * std::round((point[c] - tree_.whole().middle(c)) / (*period_)[c]);
  double least = from(home);
  for (int image = 1; image < 9 && least > 0; ++image) {
    constexpr std::array steps{0, -1, 1};
    const Triple place = home + Triple{steps[image % 3] * (*period_)[0], steps[image / 3] * (*period_)[1], 0};
    if (tree_.whole().widened(least).meets({place, place})) least = std::min(least, from(place));
  }
  return least;
}

}  // namespace metachron
