#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "support/error.hpp"

namespace metachron {

/// Writes decks and tables into a folder of its own, and reads them.
class DeckTest : public testing::Test {
 protected:
  using Assignments = std::vector<std::string>;

  /// Five lines, ending inside [rod].
  static inline const std::string minimal = "[time]\nend = 2\n[rod]\nlength = 6\nbending_stiffness = 600\n";

  void SetUp() override {
    std::string name = std::filesystem::temp_directory_path() / "metachron-deck-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = std::filesystem::canonical(name);
  }

  void TearDown() override { std::filesystem::remove_all(folder); }

  std::filesystem::path write(const std::string& name, const std::string& text) const {
    std::filesystem::path file = folder / name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << text;
    return file;
  }

  Deck read(const std::string& text, const Assignments& assignments = {}) const {
    return read_deck(write("case.toml", text), {assignments, {}});
  }

  /// The message with which a file is refused, without this test's folder.
  std::string refusal_of(const std::filesystem::path& file, const Assignments& assignments = {}) const {
    try {
      read_deck(file, {assignments, {}});
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ExitCode::bad_input);
      std::string message = error.what();
      const std::string prefix = folder / "";
      for (auto at = message.find(prefix); at != std::string::npos; at = message.find(prefix)) {
        message.erase(at, prefix.size());
      }
      return message;
    }
    return "accepted";
  }

  std::string refusal(const std::string& text, const Assignments& assignments = {}) const {
    return refusal_of(write("case.toml", text), assignments);
  }

  std::filesystem::path folder;
};

/// Whether a message holds a single problem, with this text in it.
inline testing::AssertionResult is_only(const std::string& message, const std::string& part) {
  if (message.find('\n') == std::string::npos && message.find(part) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "expected only \"" << part << "\", but got: " << message;
}

}  // namespace metachron
