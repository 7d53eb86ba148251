// The head and the table of a run's log.
#pragma once

#include "app/log.hpp"
#include "app/plan.hpp"
#include "steppers/stepper.hpp"

namespace metachron {

/// What the input holds to no effect, and what the frames will not show.
std::vector<std::string> warnings_about_reports(const Deck& deck);

/// `checkpoint` is the one that the run resumes at `time`, or empty. `changed_loads` are keys.
void print_header(Log& log, const Plan& plan, int ranks, const std::string& kernel,
                  const std::filesystem::path& checkpoint, double time,
                  const std::vector<std::string>& changed_loads);

/// A row for the latest frame, if it is one of about twenty.
void print_row(Log& log, const Plan& plan, const Recorder& recorder, const Progress& progress);

}  // namespace metachron
