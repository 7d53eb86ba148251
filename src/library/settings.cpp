#include "metachron/settings.hpp"

#include "deck/text/value.hpp"

namespace metachron {

std::string Setting::of_number(double number) {
  return deck::to_toml(number);
}

Setting::Setting(const std::string& text) : toml_(deck::to_toml(std::string_view(text))) {}

Setting::Setting(const std::vector<Setting>& items) {
  for (const Setting& item : items) toml_ += (toml_.empty() ? "" : ", ") + item.toml();
  toml_ = "[" + toml_ + "]";
}

}  // namespace metachron
