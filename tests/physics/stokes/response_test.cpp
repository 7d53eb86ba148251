// The kept factors against the sweep that made them.
#include "rod/response.hpp"

#include <gtest/gtest.h>

#include <random>

#include "rod/pack_rod.hpp"
#include "steppers/semi_analytic.hpp"
#include "support/trial.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// One bent rod that faces an odd way, before its first step.
class BentRod {
 public:
  explicit BentRod(const Problem& problem)
      : chain_(chain_of(problem)),
        rule_(StepRule::fixed(chain_, 1e-3, 1)),
        kernel_(select_kernel(problem.rod.model, InstructionSet::one_lane)),
        pack_(PackLayout(chain_).rows()),
        workspace_(kernel_.workspace_size(chain_)),
        exchange_(ExchangeLayout::rows(chain_.segments())),
        factors_(FactorLayout::rows(chain_.segments())) {
    start_rod(chain_, {.direction = 40, .phase = 0.2, .frequency = 1}, {pack_.data(), 1});
    kernel_.relax(chain_, pack_.data(), workspace_.data());
  }

  /// The forces that the segments take from an ambient flow, but for a part that does not depend on it.
  std::vector<Triple> forces(std::span<const Drag> drag, std::span<const Triple> flow) {
    using namespace triples;
    const Column<double> table{exchange_.data(), 1};
    for (int j = 0; j < chain_.segments(); ++j) {
      std::ranges::copy(flow[j], &table[ExchangeLayout::ambient(j)]);
      table[ExchangeLayout::drag(j)] = drag[j].tangential;
      table[ExchangeLayout::drag(j) + 1] = drag[j].normal;
    }
    kernel_.couple(chain_, rule_, 1, nullptr, pack_.data(),
                   {.exchange = exchange_.data(), .factors = factors_.data(), .uses = {.flow = true}},
                   workspace_.data());
    std::vector<Triple> result(flow.size());
    for (int j = 0; j < chain_.segments(); ++j) {
      result[j] = scale_parts(flow[j] - table.triple(ExchangeLayout::velocity(j)),
                              table.triple(ExchangeLayout::tangent(j)), drag[j].tangential, drag[j].normal);
    }
    return result;
  }

  const double* factors() const { return factors_.data(); }

 private:
  Chain chain_;
  StepRule rule_;
  Kernel kernel_;
  AlignedBuffer pack_, workspace_, exchange_, factors_;
};

TEST(PhysicsResponse, TheKeptFactorsAnswerAFlowAsTheSweepDoes) {
  using namespace triples;
  std::mt19937 random(3);
  std::uniform_real_distribution<double> any(-1, 1);
  for (int trial = 0; trial < 16; ++trial) {
    const int segments = trial < 8 ? 7 : 200;
    Problem problem = trial % 4 < 2 ? everything(segments) : planar_beat(RodModel::planar, segments).problem;
    if (trial % 2 == 1) problem.beat.motor_friction = 0.05;
    std::vector<Drag> drag(segments);
    std::vector<Triple> flow(segments), answer(segments);
    for (int j = 0; j < segments; ++j) {
      drag[j] = {(20 + 10 * any(random)) / segments, (40 + 10 * any(random)) / segments};
      flow[j] = {1 + any(random), any(random), any(random)};
    }
    BentRod rod(problem);
    const std::vector<Triple> still = rod.forces(drag, std::vector<Triple>(segments));
    const std::vector<Triple> stirred = rod.forces(drag, flow);

    RodResponse response(1, drag, problem.beat.motor_friction.has_value());
    response.keep(0, rod.factors(), 1);
    AlignedVector<float> field(response.field_size());
    response.read(0, flow, 1, field.data());
    response.respond(0, field.data());
    response.write(0, field.data(), response.drag_unit(), answer);
    for (int j = 0; j < segments; ++j) answer[j] = answer[j] + still[j];
    EXPECT_LT(distance(answer, stirred), 1.5e-6 * response.drag_unit()) << "trial " << trial;
  }
}

}  // namespace
}  // namespace metachron
