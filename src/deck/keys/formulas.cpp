#include "deck/keys/formulas.hpp"

#include <fmt/format.h>

#include "deck/text/limits.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

/// A constant may be a formula of others, and shells eat its quotes.
std::optional<std::string> formula_in(const Entry& entry) {
  return entry.value.kind == Value::Kind::string  ? entry.value.text
         : entry.value.kind == Value::Kind::other ? entry.typed
                                                  : std::nullopt;
}

bool waits_for_another(const Entry& entry, const Constants& known, std::span<const Entry* const> waiting) {
  try {
    parse_formula(formula_in(entry).value_or("0"), {}, known);
    return false;
  } catch (const BadFormula& fault) {
    return std::ranges::count(waiting, fault.unknown_name, &Entry::key) > 0;
  }
}

void define_constant(Reader& reader, const Entry& entry) {
  double value = entry.value.number;
  if (const auto text = formula_in(entry)) {
    value = read_formula(reader, entry.name(), *text, {})({});
    reader.record(entry.name(), to_toml(*text));
  } else if (entry.value.kind == Value::Kind::number && std::isfinite(value)) {
    reader.record(entry.name(), to_toml(value));
  } else {
    reader.reject(entry.name(),
                  "must be a finite number, or a formula of other constants, not " + describe(entry.value));
  }
  reader.constants()[entry.key] = reader.is_rejected(entry.name()) ? 1 : value;
}

}  // namespace

void read_constants(Reader& reader) {
  reader.declare_section("constants");
  std::vector<const Entry*> waiting;
  for (const Entry& entry : reader.document().entries) {
    if (entry.section != "constants") continue;
    reader.declare(entry.name());
    if (!may_name_constant(entry.key)) {
      reader.reject(entry.name(),
                    "cannot be a constant's name; use up to 64 letters, digits and _, starting with a "
                    "letter, and not the name of a variable, a function or pi");
    } else if (waiting.size() == max_constants) {
      reader.reject(entry.name(), fmt::format("is over the limit of {} constants; use fewer", max_constants));
    } else {
      waiting.push_back(&entry);
    }
  }
  while (!waiting.empty()) {
    auto next = std::ranges::find_if_not(
        waiting, [&](const Entry* entry) { return waits_for_another(*entry, reader.constants(), waiting); });
    if (next == waiting.end()) {
      next = waiting.begin();
      reader.reject((*next)->name(),
                    "depends on a constant that depends on itself; give one of them a number");
    }
    define_constant(reader, **next);
    waiting.erase(next);
  }
}

std::map<std::string, std::string> account_for_constants(Reader& reader) {
  std::map<std::string, std::string> values;
  std::set<std::string> named;
  for (const auto& [key, constants] : reader.constants_named()) {
    for (const std::string& constant : constants) {
      values[key] += fmt::format("{} {} = {}", values[key].empty() ? " with" : ",", constant,
                                 reader.constants().at(constant));
      named.insert(constant);
    }
  }
  // A formula that is refused may name any.
  if (reader.problems().count() > 0) return values;
  const std::vector<std::string> in_use(named.begin(), named.end());
  for (const auto& [constant, value] : reader.constants()) {
    if (named.contains(constant)) continue;
    const Entry& entry = *reader.document().find("constants." + constant);
    if (!entry.from_command_line() || entry.in_file) {
      reader.problems().warn(entry.place,
                             fmt::format("no formula names {}, so it has no effect", entry.name()));
      continue;
    }
    const auto match = nearest(constant, in_use);
    reader.reject(entry.name(),
                  match ? fmt::format("is in no formula; did you mean constants.{}?", in_use[*match])
                        : "is in no formula; name it in one, or remove it");
  }
  return values;
}

Formula read_formula(Reader& reader, const std::string& name, const std::string& text, Variables allowed) {
  try {
    ParsedFormula parsed = parse_formula(text, allowed, reader.constants());
    reader.constants_named()[name].merge(parsed.constants);
    if (!parsed.formula.is_constant() || std::isfinite(parsed.formula({}))) return parsed.formula;
    reader.reject(name, fmt::format("has the formula \"{}\", which is not finite; check it for a division by "
                                    "zero, an overflow, or a root or logarithm of a negative number",
                                    excerpt(text)));
  } catch (const BadFormula& fault) {
    std::string cure;
    if (!fault.unknown_name.empty()) {
      const std::vector<std::string> known = known_names(allowed, reader.constants());
      const auto match = fault.unknown_name.size() > 1 ? nearest(fault.unknown_name, known) : std::nullopt;
      cure = match ? fmt::format("; did you mean {}? If not, give it a value in [constants]", known[*match])
                   : "; give it a value in [constants], if it is no function";
    }
    reader.reject(name, fmt::format("has a bad formula, \"{}\", {}{}", excerpt(text), fault.what(), cure));
  }
  return 0;
}

}  // namespace metachron::deck
