#pragma once

#include <chrono>

#include "insitu/pipeline.hpp"

namespace metachron {

/// Keeps a script's trouble from the simulation: it gathers ParaView's messages, and lets no rank enter one
/// of ParaView's collective calls after another has failed. guard.py is its half in Python.
/// There is one at a time.
class Guard {
 public:
  /// Collective, before ParaView starts.
  explicit Guard(MPI_Comm comm);
  Guard(const Guard&) = delete;
  Guard& operator=(const Guard&) = delete;
  ~Guard();

  /// After ParaView has started. False if its Python modules do not work.
  bool install();

  /// Collective, before a collective call of the script. False if a rank has failed.
  bool enter();
  /// Collective, at the end of a stage. False if it has failed on any rank.
  bool settle(bool succeeded);
  bool failed() const { return failed_; }

  /// Whether the script, as loaded, has use for a channel that Catalyst offers.
  bool is_used(const std::string& channel) const;

  void note_failure(const std::string& text);
  void note_error(const std::string& text);
  void note_warning(const std::string& text);
  Pipeline::Messages take_messages();

 private:
  enum Stand : int { done, entering, broken };

  /// How long a rank that has failed waits for the others.
  static constexpr std::chrono::minutes patience{10};

  Stand meet(Stand mine);

  MPI_Comm comm_ = MPI_COMM_NULL;
  bool failed_ = false;
  Pipeline::Messages messages_;
};

}  // namespace metachron
