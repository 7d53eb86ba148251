#include "parallel/ranks.hpp"

#include <cstdio>
#include <stdexcept>
#include <string>

namespace metachron {

Ranks::Ranks(MPI_Comm comm) : comm_(comm) {
  MPI_Comm_rank(comm, &rank_);
  MPI_Comm_size(comm, &size_);
}

void Ranks::reduce(std::span<double> values, MPI_Op operation) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation, comm_);
}

double Ranks::reduce(double value, MPI_Op operation) const {
  reduce(std::span(&value, 1), operation);
  return value;
}

void Ranks::together(const std::function<void()>& work) const {
  int culprit = size_;
  std::string message;
  std::array<int, 2> code_and_length{};
  try {
    work();
  } catch (const std::exception&) {
    const Error error = current_error();
    culprit = rank_;
    message = error.what();
    code_and_length = {static_cast<int>(error.code()), static_cast<int>(message.size())};
  }
  MPI_Allreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, comm_);
  if (culprit == size_) return;

  MPI_Bcast(code_and_length.data(), 2, MPI_INT, culprit, comm_);
  message.resize(code_and_length[1]);
  MPI_Bcast(message.data(), code_and_length[1], MPI_CHAR, culprit, comm_);
  throw SharedError(static_cast<ExitCode>(code_and_length[0]), message);
}

Box Ranks::around(const Box& box) const {
  std::array<double, 6> ends{-box.low[0], -box.low[1], -box.low[2], box.high[0], box.high[1], box.high[2]};
  reduce(ends, MPI_MAX);
  return {{-ends[0], -ends[1], -ends[2]}, {ends[3], ends[4], ends[5]}};
}

std::string Ranks::broadcast(std::string text) const {
  int size = static_cast<int>(text.size());
  MPI_Bcast(&size, 1, MPI_INT, 0, comm_);
  text.resize(size);
  MPI_Bcast(text.data(), size, MPI_CHAR, 0, comm_);
  return text;
}

void Ranks::on_first(const std::function<void()>& work) const {
  together([&] {
    if (is_first()) work();
  });
}

void Ranks::collectively(const std::function<void()>& work) const {
  try {
    work();
  } catch (const SharedError&) {
    throw;
  } catch (const std::exception&) {
    const Error error = current_error();
    if (size_ > 1) {
      print_error(error);
      MPI_Abort(comm_, static_cast<int>(error.code()));
    }
    throw SharedError(error.code(), error.what());
  }
}

int message_size(Index count) {
  if (count > std::numeric_limits<int>::max())
    throw std::length_error("a message between two ranks is over 2 GB. Run on more ranks.");
  return static_cast<int>(count);
}

void print_error(const Error& error) {
  std::fflush(stdout);
  std::fprintf(stderr, "metachron: error: %s\n", error.what());
}

}  // namespace metachron
