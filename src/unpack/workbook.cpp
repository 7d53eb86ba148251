// Each sheet of an .xlsx file becomes CSV, in which a row has the line of its number. A formula's cell gives
// the value that was saved with it.
#include <algorithm>
#include <pugixml.hpp>

#include "unpack/formats.hpp"

namespace metachron::unpack {
namespace {

/// Some programs put a namespace before each name.
bool is_named(std::string_view name, std::string_view local) {
  return name.substr(name.find(':') + 1) == local;
}

/// At any depth.
std::vector<pugi::xml_node> elements(pugi::xml_node parent, std::string_view local) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    if (is_named(child.name(), local)) {
      found.push_back(child);
    } else if (!is_named(child.name(), "rPh")) {  // which tells how a word is spoken
      std::ranges::copy(elements(child, local), std::back_inserter(found));
    }
  }
  return found;
}

pugi::xml_document part_of(zip_t* archive, const std::string& name, const Sink& sink) {
  const std::string bytes = zip_member(archive, name, sink);
  pugi::xml_document document;
  if (!bytes.empty() && !document.load_buffer(bytes.data(), bytes.size())) refuse_as_damaged();
  return document;
}

std::string text_in(pugi::xml_node parent, std::string_view local) {
  std::string text;
  for (const pugi::xml_node piece : elements(parent, local)) text += piece.text().get();
  return text;
}

std::string as_csv_cell(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' '; }, ' ');
  std::ranges::replace(text, '"', '\'');
  return text.find(',') == std::string::npos ? text : '"' + text + '"';
}

/// From 1, for a cell's name such as "AB12"; 0 if it has none.
std::size_t column_number(std::string_view name) {
  std::size_t number = 0;
  for (const char letter : name.substr(0, 3))
    number = letter < 'A' ? number : 26 * number + (letter - 'A' + 1);
  return number;
}

std::string sheet_as_csv(const pugi::xml_document& sheet, const std::vector<std::string>& words,
                         const Sink& sink) {
  constexpr unsigned most_rows = 1 << 20;
  std::string text;
  unsigned line = 1;
  for (const pugi::xml_node row : elements(sheet, "row")) {
    for (; line < std::min(row.attribute("r").as_uint(), most_rows); ++line) text += '\n';
    std::size_t column = 1;
    for (const pugi::xml_node cell : elements(row, "c")) {
      for (; column < column_number(cell.attribute("r").value()); ++column) text += ',';
      const std::string_view type = cell.attribute("t").value();
      const std::string value = text_in(cell, type == "inlineStr" ? "t" : "v");
      text += as_csv_cell(type == "s" ? words.at(std::stoul(value)) : value) + ',';
      ++column;
      sink.allow(static_cast<double>(text.size()));
    }
    text += '\n';
    ++line;
  }
  return text;
}

}  // namespace

void read_workbook(zip_t* archive, Sink& sink) {
  const pugi::xml_document book = part_of(archive, "xl/workbook.xml", sink),
                           links = part_of(archive, "xl/_rels/workbook.xml.rels", sink),
                           strings = part_of(archive, "xl/sharedStrings.xml", sink);
  std::vector<std::string> words;
  for (const pugi::xml_node word : elements(strings, "si")) words.push_back(text_in(word, "t"));
  for (const pugi::xml_node sheet : elements(book, "sheet")) {
    const std::string_view id =
        sheet.find_attribute([](pugi::xml_attribute key) { return is_named(key.name(), "id"); }).value();
    for (const pugi::xml_node link : elements(links, "Relationship")) {
      if (link.attribute("Id").value() != id) continue;
      const std::string target = link.attribute("Target").value();
      const std::string text = sheet_as_csv(
          part_of(archive, target.starts_with('/') ? target.substr(1) : "xl/" + target, sink), words, sink);
      if (text.find_first_not_of(",\n") != std::string::npos)
        sink.write(Record::sheet, sheet.attribute("name").value(), text);
    }
  }
}

}  // namespace metachron::unpack
