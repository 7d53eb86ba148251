#include "deck/text/text.hpp"

#include <gtest/gtest.h>

namespace metachron::deck {
namespace {

std::string utf16(std::u16string_view text, bool little_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(little_endian ? unit & 0xff : unit >> 8);
    bytes += static_cast<char>(little_endian ? unit >> 8 : unit & 0xff);
  }
  return bytes;
}

TEST(DecodeText, EveryEncodingGivesTheSameText) {
  const std::string expected = "# µm €\nx = 1\n";
  EXPECT_EQ(decode_text("\ufeff# µm €\r\nx = 1\r\n"), expected);
  EXPECT_EQ(decode_text("# \xb5m \x80\rx = 1\r"), expected);
  for (const bool little_endian : {true, false}) {
    EXPECT_EQ(decode_text(utf16(u"# µm €\r\nx = 1\n", little_endian)), expected);
    EXPECT_EQ(decode_text(utf16(u"\ufeff# µm €\nx = 1\n", little_endian)), expected);
  }
}

TEST(DecodeText, ALegacyLineLeavesTheOthersAlone) {
  EXPECT_EQ(decode_text("é\n\xe9\n\xe9\x81"), "é\né\né\u0081");
}

TEST(DecodeText, RefusesWhatIsNotText) {
  EXPECT_THROW(decode_text(std::string(64, '\0')), UnreadableText);
  EXPECT_THROW(decode_text(utf16(u"\ufeffx = 1", true) + "x"), UnreadableText);
  EXPECT_THROW(decode_text("\ufeff \r\n"), UnreadableText);
}

TEST(IsUtf8, RefusesOverlongSurrogateAndCutSequences) {
  EXPECT_TRUE(is_utf8("aµ€\U0001f600"));
  for (const char* bytes : {"\xc0\x80", "\xed\xa0\x80", "\xe2\x82", "\xf4\x90\x80\x80"})
    EXPECT_FALSE(is_utf8(bytes));
}

}  // namespace
}  // namespace metachron::deck
