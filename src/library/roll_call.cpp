#include "library/roll_call.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <list>

#include "library/runtime.hpp"

namespace metachron {
namespace {

constexpr std::array call_names{
    "the constructor", "add_force",   "add_observer",   "advance_to", "rods",
    "totals",          "means",       "flow_at",        "body_loads", "average_flow_at",
    "mean_flow",       "pressure_at", "shear_stress_at"};

}  // namespace

/// It outlives its RollCall, until the other ranks have taken its last answer.
struct RollCall::Seat {
  /// The ranks reduce these by their largest. A number's complement gives its least, so both tell whether all
  /// agree. Arguments go in as bits, since a NaN must reach the check that refuses it.
  struct Answer {
    static constexpr int size = 7;

    Index rank_gone = -1;
    std::array<Index, 3> largest{}, complement{};
  };
  static_assert(sizeof(Answer) == Answer::size * sizeof(Index));

  MPI_Comm communicator = MPI_COMM_NULL;
  MPI_Request request = MPI_REQUEST_NULL;
  Answer answer;
  bool is_vacated = false;

  void send() {
    MPI_Iallreduce(MPI_IN_PLACE, &answer, Answer::size, MPI_INT64_T, MPI_MAX, communicator, &request);
  }

  /// Once a rank has gone, none answers again.
  void leave() {
    if (request != MPI_REQUEST_NULL || answer.rank_gone >= 0) return;
    answer.rank_gone = Ranks(communicator).rank();
    send();
  }
};

namespace {

using Seats = std::list<RollCall::Seat>;

/// They are never destroyed, since MPI may end after the static objects have.
Seats& all_seats() {
  static Seats* const seats = [] {
    // MPI_Finalize begins by deleting the attributes of MPI_COMM_SELF.
    const auto leave_all = [](MPI_Comm /*self*/, int /*key*/, void* value, void* /*extra*/) -> int {
      Seats& all = *static_cast<Seats*>(value);
      for (RollCall::Seat& seat : all) seat.leave();
      for (RollCall::Seat& seat : all) MPI_Wait(&seat.request, MPI_STATUS_IGNORE);
      return MPI_SUCCESS;
    };
    auto* made = new Seats;
    int key = MPI_KEYVAL_INVALID;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, leave_all, &key, nullptr);
    MPI_Comm_set_attr(MPI_COMM_SELF, key, made);
    return made;
  }();
  return *seats;
}

void free_vacated_seats() {
  all_seats().remove_if([](RollCall::Seat& seat) {
    int is_done = 0;
    if (seat.is_vacated) MPI_Test(&seat.request, &is_done, MPI_STATUS_IGNORE);
    if (is_done != 0) MPI_Comm_free(&seat.communicator);
    return is_done != 0;
  });
}

}  // namespace

RollCall::RollCall(MPI_Comm communicator) {
  free_vacated_seats();
  seat_ = &all_seats().emplace_back();
  MPI_Comm_dup(communicator, &seat_->communicator);
  MPI_Comm_set_errhandler(seat_->communicator, MPI_ERRORS_ARE_FATAL);
}

RollCall::~RollCall() {
  if (mpi_has_ended()) return;
  seat_->leave();
  seat_->is_vacated = true;
}

Ranks RollCall::ranks() const {
  return Ranks(seat_->communicator);
}

void RollCall::answer(Call call, const Pair& arguments) {
  Seat::Answer& all = seat_->answer;
  if (all.rank_gone < 0) {
    all.largest = {static_cast<Index>(call), std::bit_cast<Index>(arguments[0]),
                   std::bit_cast<Index>(arguments[1])};
    std::ranges::transform(all.largest, all.complement.begin(), std::bit_not());
    seat_->send();
    MPI_Wait(&seat_->request, MPI_STATUS_IGNORE);
  }
  const auto refuse = [](const std::string& what) {
    throw SharedError(ExitCode::bad_input,
                      what +
                          ". All ranks of a simulation must make the same calls; to let each go its own "
                          "way, give it MPI_COMM_SELF.");
  };
  if (all.rank_gone >= 0) refuse(fmt::format("rank {} has left while others go on", all.rank_gone));
  if (all.largest[0] != ~all.complement[0]) {
    refuse(fmt::format("some ranks call {} and others {}", call_names.at(~all.complement[0]),
                       call_names.at(all.largest[0])));
  }
  if (all.largest[1] != ~all.complement[1] || all.largest[2] != ~all.complement[2])
    refuse(fmt::format("the ranks call {} with different arguments", call_names.at(all.largest[0])));
}

}  // namespace metachron
