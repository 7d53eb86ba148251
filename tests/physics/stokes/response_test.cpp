// The kept factors against the sweep that made them.
#include "rod/response.hpp"

#include <gtest/gtest.h>

#include <random>

#include "rod/flaw.hpp"
#include "rod/pack_rod.hpp"
#include "rod/response_kernels.hpp"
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
        factors_(FactorLayout::rows(chain_.segments(), chain_.freedom())) {
    start_rod(chain_, {.direction = 40, .phase = 0.2, .frequency = 1}, {pack_.data(), 1});
    kernel_.relax(chain_, pack_.data(), workspace_.data());
    if (!chain_.motors) return;
    start_motors(chain_, {}, starting_state(*chain_.motors, {}, chain_.segments(), 0), {pack_.data(), 1});
    bend_rod(chain_, flaw_rotations({.segments = chain_.segments(), .flaw = 0.25}, 1, 1), {pack_.data(), 1});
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

/// In space and in the plane, with each Freedom.
Problem problem_for(int trial, int segments) {
  Problem problem = trial % 2 == 0 ? everything(segments) : planar_beat(RodModel::planar, segments).problem;
  if (trial % 3 == 1) problem.beat.motor_friction = 0.05;
  if (trial % 3 == 2) problem.beat.type = BeatType::motor;
  return problem;
}

TEST(PhysicsResponse, TheKeptFactorsAnswerAFlowAsTheSweepDoes) {
  using namespace triples;
  std::mt19937 random(3);
  std::uniform_real_distribution<double> any(-1, 1);
  for (int trial = 0; trial < 24; ++trial) {
    const int segments = trial < 12 ? 7 : 200;
    const Problem problem = problem_for(trial, segments);
    std::vector<Drag> drag(segments);
    std::vector<Triple> flow(segments), answer(segments);
    for (int j = 0; j < segments; ++j) {
      drag[j] = {(20 + 10 * any(random)) / segments, (40 + 10 * any(random)) / segments};
      flow[j] = {1 + any(random), any(random), any(random)};
    }
    BentRod rod(problem);
    const std::vector<Triple> still = rod.forces(drag, std::vector<Triple>(segments));
    const std::vector<Triple> stirred = rod.forces(drag, flow);

    RodResponse response(1, drag, problem.beat.freedom());
    response.keep(0, rod.factors(), 1);
    AlignedVector<float> field(response.field_size());
    response.read(0, flow, 1, field.data());
    response.respond(0, field.data());
    response.write(0, field.data(), response.drag_unit(), answer);
    for (int j = 0; j < segments; ++j) answer[j] = answer[j] + still[j];
    EXPECT_LT(distance(answer, stirred), 1.5e-6 * response.drag_unit()) << "trial " << trial;
  }
}

TEST(PhysicsResponse, EachNodesOwnComplianceIsItsAnswerToAForceOnIt) {
  constexpr int segments = 9;
  constexpr std::array<std::array<int, 2>, 6> entries{{{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}}};
  for (int trial = 0; trial < 6; ++trial) {
    const Problem problem = problem_for(trial, segments);
    BentRod rod(problem);
    rod.forces(std::vector(segments, Drag{2, 4}), std::vector<Triple>(segments));
    RodFactors factors(1, segments, problem.beat.freedom());
    factors.keep(0, rod.factors(), 1);
    const Index width = factors.width();
    AlignedVector<float> own(Index{6} * segments * width), field(own.size()), scratch(own.size());
    response_kernels().own_compliance(factors.factors(0), segments, factors.freedom(), nullptr, own.data());
    for (Index j = 0; j < segments; ++j) {
      const double trace = own[6 * j * width] + own[(6 * j + 3) * width] + own[(6 * j + 5) * width];
      for (Index k = 0; k < 6; ++k) {
        std::ranges::fill(field, 0);
        field[(3 * j + entries[k][0]) * width] = 1;
        response_kernels().comply(factors.factors(0), segments, factors.freedom(), field.data(),
                                  scratch.data(), nullptr);
        EXPECT_NEAR(own[(6 * j + k) * width], field[(3 * j + entries[k][1]) * width], 3e-6 * trace) << trial;
      }
    }
  }
}

}  // namespace
}  // namespace metachron
