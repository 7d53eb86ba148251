// The only file that sees muParser. Its bytecode becomes a Formula, which can also be bounded and
// differentiated.
#include "formula/parser.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <optional>

namespace metachron {
namespace {

struct NamedFunction {
  const char* name;
  Operation operation;
};

constexpr auto named_functions = std::to_array<NamedFunction>(
    {{"sqrt", Operation::sqrt}, {"abs", Operation::abs},   {"exp", Operation::exp},
     {"log", Operation::log},   {"ln", Operation::log},    {"log10", Operation::log10},
     {"erf", Operation::erf},   {"sign", Operation::sign}, {"floor", Operation::floor},
     {"ceil", Operation::ceil}, {"sin", Operation::sin},   {"cos", Operation::cos},
     {"tan", Operation::tan},   {"asin", Operation::asin}, {"acos", Operation::acos},
     {"atan", Operation::atan}, {"sinh", Operation::sinh}, {"cosh", Operation::cosh},
     {"tanh", Operation::tanh}, {"mod", Operation::mod},   {"atan2", Operation::atan2},
     {"pow", Operation::power}, {"min", Operation::min},   {"max", Operation::max}});

// muParser's functions only tell which operation they stand for.
double name_operation(void* operation, double /*a*/) {
  return static_cast<double>(*static_cast<const Operation*>(operation));
}
double name_binary_operation(void* operation, double a, double /*b*/) {
  return name_operation(operation, a);
}
double name_minus(double /*a*/) {
  return static_cast<double>(Operation::negate);
}
double name_plus(double /*a*/) {
  return static_cast<double>(Operation::constant);
}

bool is_name_character(char c) {
  return (std::isalnum(static_cast<unsigned char>(c)) != 0 && c > 0) || c == '_';
}

[[noreturn]] void refuse_at(std::size_t place, const std::string& what, const std::string& name = {}) {
  throw BadFormula(fmt::format("at character {}: {}", place + 1, what), name);
}

/// All that is not arithmetic, and the limits.
void screen_formula(const std::string& text) {
  if (text.size() > most_formula_characters)
    refuse_at(most_formula_characters,
              fmt::format("it is over the limit of {} characters; shorten it", most_formula_characters));
  if (text.find_first_not_of(' ') == std::string::npos)
    refuse_at(0, "it is empty; write a number or a formula");
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i], before = i > 0 ? text[i - 1] : ' ', next = text[i + 1];
    if (!is_name_character(c) && std::string_view(" .+-*/^(),<>=!&|?:").find(c) == std::string_view::npos)
      refuse_at(
          i, "that character is no part of arithmetic; use + - * / ^, comparisons, names and round brackets");
    if (c == '*' && next == '*') refuse_at(i, "a power is written ^, not **");
    if (c == '=' && next != '=' && std::string_view("<>=!").find(before) == std::string_view::npos)
      refuse_at(i, "a formula assigns nothing; write == to compare");
    if (c == ',' && open.empty())
      refuse_at(i, "a comma stands only between a function's arguments; write decimals with a point");
    if (c == '(') open.push_back(i);
    if (std::ssize(open) > most_formula_nesting)
      refuse_at(i, fmt::format("brackets are nested deeper than the limit of {}; simplify it",
                               most_formula_nesting));
    if (c == ')' && open.empty()) refuse_at(i, "this bracket closes none; remove it");
    if (c == ')') open.pop_back();
  }
  if (!open.empty()) refuse_at(open.back(), "this bracket is never closed; add its )");
}

/// muParser takes a function only if its bracket follows at once. The length stays, and so do later places.
std::string with_close_brackets(std::string text) {
  for (std::size_t i = text.size(); i-- > 1;) {
    if (text[i] == '(' && text[i - 1] == ' ') std::swap(text[i], text[i - 1]);
  }
  return text;
}

/// muParser's bytecode forgets brackets, but (a < b) < c is no chain. So each pair becomes a call.
constexpr auto group_name = "@";

std::string with_groups_as_calls(const std::string& text) {
  std::string calls;
  for (const char c : text) {
    if (c == '(' && (calls.empty() || !is_name_character(calls.back()))) calls += group_name;
    calls += c;
  }
  return calls;
}

[[noreturn]] void explain_error(const mu::ParserError& error, const std::string& text, Variables allowed) {
  const auto place = std::min<std::size_t>(std::max(error.GetPos(), 0), text.size());
  const std::string& token = error.GetToken();
  const std::string name(token.begin(), std::ranges::find_if_not(token, is_name_character));
  const auto start_of_name = [&] { return std::min(text.rfind(name, place), place); };
  switch (error.GetCode()) {
    case mu::ecUNASSIGNABLE_TOKEN:
      if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0) break;
      if (std::ranges::count(named_functions, name, &NamedFunction::name) > 0)
        refuse_at(start_of_name(), fmt::format("{0} needs its argument in brackets, as in {0}(1)", name));
      if (std::ranges::count(variable_names, name) > 0) {
        std::string variables;
        for (const std::string& known : known_names(allowed, {})) {
          if (std::ranges::count(variable_names, known) > 0)
            variables += (variables.empty() ? "" : ", ") + known;
        }
        refuse_at(start_of_name(), fmt::format("{} has no meaning here; use only {}", name,
                                               variables.empty() ? "numbers and constants" : variables));
      }
      refuse_at(start_of_name(), fmt::format("{} is unknown", name), name);
    case mu::ecUNEXPECTED_EOF:
      refuse_at(text.size(), "it ends too soon; complete it");
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      refuse_at(start_of_name(), "an operator is missing; write a product with *");
    case mu::ecTOO_MANY_PARAMS:
    case mu::ecTOO_FEW_PARAMS:
      refuse_at(start_of_name(), fmt::format("{} has the wrong number of arguments; min, max, mod, pow and "
                                             "atan2 take two, and the others one",
                                             name));
    case mu::ecUNEXPECTED_CONDITIONAL:
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON:
      refuse_at(text.find_last_of("?:", error.GetPos() < 0 ? text.size() : place),
                "write a choice as condition ? value : other value");
    default:
      break;
  }
  refuse_at(std::min(text.rfind(token, place), place),
            "that is out of place; check the operators, numbers and brackets there");
}

Formula combine(mu::ECmdCode code, const Formula& a, const Formula& b) {
  using enum Operation;
  // clang-format off
  switch (code) {
    case mu::cmLE: return {at_most, {a, b}};
    case mu::cmGE: return {at_most, {b, a}};
    case mu::cmLT: return {less, {a, b}};
    case mu::cmGT: return {less, {b, a}};
    case mu::cmEQ: return {equal, {a, b}};
    case mu::cmNEQ: return {subtract, {1, Formula(equal, {a, b})}};
    case mu::cmADD: return {add, {a, b}};
    case mu::cmSUB: return {subtract, {a, b}};
    case mu::cmMUL: return {multiply, {a, b}};
    case mu::cmDIV: return {divide, {a, b}};
    case mu::cmPOW: return {power, {a, b}};
    case mu::cmLAND: return {both, {a, b}};
    case mu::cmLOR: return {either, {a, b}};
    default: refuse_at(0, "it is not plain arithmetic; simplify it");
  }
  // clang-format on
}

/// What each of muParser's variables stands for.
struct Symbol {
  double slot = 0;
  Formula meaning;
  bool is_named = false;
};

struct Operand {
  Formula value;
  std::optional<Formula> compared{};  ///< if it is a comparison outside brackets: its right side
};

/// a < b < c stands for a < b && b < c. Only `== 0` and the like ask about the comparison itself.
Operand compare(mu::ECmdCode code, const Operand& a, const Formula& b) {
  const bool asks_for_truth = (code == mu::cmEQ || code == mu::cmNEQ) && (b.equals(0) || b.equals(1));
  if (!a.compared || asks_for_truth) return {combine(code, a.value, b), b};
  return {{Operation::both, {a.value, combine(code, *a.compared, b)}}, b};
}

Formula translate(const mu::SToken* token, std::map<std::string, Symbol>& symbols) {
  constexpr std::array comparisons{mu::cmLE, mu::cmGE, mu::cmLT, mu::cmGT, mu::cmEQ, mu::cmNEQ};
  std::vector<Operand> stack;
  const auto pop_operand = [&] {
    if (stack.empty()) refuse_at(0, "an operator lacks a value; complete it");
    Operand top = stack.back();
    stack.pop_back();
    return top;
  };
  const auto pop = [&] { return pop_operand().value; };
  const auto push = [&](const Formula& value) { stack.push_back({value}); };
  for (; token->Cmd != mu::cmEND; ++token) {
    if (token->Cmd == mu::cmIF || token->Cmd == mu::cmELSE) continue;
    if (token->Cmd == mu::cmVAL) {
      push(token->Val.data2);
    } else if (token->Cmd == mu::cmVAR) {
      Symbol& symbol =
          std::ranges::find(symbols, token->Val.ptr, [](auto& named) { return &named.second.slot; })->second;
      symbol.is_named = true;
      push(symbol.meaning);
    } else if (token->Cmd == mu::cmENDIF) {
      const Formula no = pop(), yes = pop(), condition = pop();
      push({Operation::select, {condition, yes, no}});
    } else if (token->Cmd == mu::cmFUNC && token->Fun.argc == 1) {
      const auto operation = static_cast<Operation>(static_cast<int>(token->Fun.cb.call_fun<1>(0.0)));
      push(operation == Operation::constant ? pop() : Formula(operation, {pop()}));
    } else if (std::ranges::count(comparisons, token->Cmd) > 0) {
      const Formula b = pop();
      stack.push_back(compare(token->Cmd, pop_operand(), b));
    } else {
      const Formula b = pop(), a = pop();
      push(
          token->Cmd == mu::cmFUNC
              ? Formula(static_cast<Operation>(static_cast<int>(token->Fun.cb.call_fun<2>(0.0, 0.0))), {a, b})
              : combine(token->Cmd, a, b));
    }
  }
  if (stack.size() != 1) refuse_at(0, "it gives more than one value; remove the commas outside functions");
  return stack.back().value;
}

std::map<std::string, Symbol> symbols_of(Variables allowed, const Constants& constants) {
  std::map<std::string, Symbol> symbols;
  symbols["pi"].meaning = pi;
  for (int number = 0; number < std::ssize(variable_names); ++number) {
    const auto variable = static_cast<Variable>(number);
    if (allowed.meets({variable})) symbols[variable_names[number]].meaning = Formula(variable);
  }
  for (const auto& [name, value] : constants) symbols[name].meaning = value;
  return symbols;
}

}  // namespace

ParsedFormula parse_formula(const std::string& text, Variables allowed, const Constants& constants) {
  std::string line = text;
  std::ranges::replace_if(
      line, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
  screen_formula(line);
  line = with_close_brackets(line);

  std::map<std::string, Symbol> symbols = symbols_of(allowed, constants);
  ParsedFormula parsed;
  try {
    mu::Parser parser;
    parser.EnableOptimizer(false);
    parser.ClearFun();
    parser.ClearConst();
    parser.ClearInfixOprt();
    parser.DefineInfixOprt("-", name_minus);
    parser.DefineInfixOprt("+", name_plus);
    for (const auto& [name, operation] : named_functions) {
      void* data = const_cast<Operation*>(&operation);
      if (operand_count(operation) == 1) parser.DefineFunUserData(name, name_operation, data, false);
      if (operand_count(operation) == 2) parser.DefineFunUserData(name, name_binary_operation, data, false);
    }
    for (auto& [name, symbol] : symbols) {
      if (line.find(name) != std::string::npos) parser.DefineVar(name, &symbol.slot);
    }
    parser.SetExpr(line);
    parser.Eval();
    // Only now, so that errors have named the user's own characters.
    parser.DefineNameChars((std::string(parser.ValidNameChars()) + group_name).c_str());
    parser.DefineFun(group_name, name_plus, false);
    parser.SetExpr(with_groups_as_calls(line));
    parser.Eval();
    parsed.formula = translate(parser.GetByteCode().GetBase(), symbols);
  } catch (const mu::ParserError& error) {
    explain_error(error, line, allowed);
  }
  for (const auto& [name, value] : constants) {
    if (symbols.at(name).is_named) parsed.constants.insert(name);
  }
  return parsed;
}

bool may_name_constant(const std::string& name) {
  constexpr std::size_t longest_name = 64;
  // Released decks may have this constant, which then hides the variable.
  if (name == "z0") return true;
  return !name.empty() && name.size() <= longest_name && std::ranges::all_of(name, is_name_character) &&
         std::isdigit(static_cast<unsigned char>(name[0])) == 0 && name != "pi" &&
         std::ranges::count(variable_names, name) +
                 std::ranges::count(named_functions, name, &NamedFunction::name) ==
             0;
}

std::vector<std::string> known_names(Variables allowed, const Constants& constants) {
  std::vector<std::string> names;
  for (const auto& [name, symbol] : symbols_of(allowed, constants)) names.push_back(name);
  for (const NamedFunction& function : named_functions) names.emplace_back(function.name);
  return names;
}

}  // namespace metachron
