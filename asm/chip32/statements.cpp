#include "asm/chip32/statements.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "asm/chip32/encoder.hpp"
#include "asm/chip32/grammar.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit::chip32 {
namespace {

bool is_tidy(std::string_view text) {
  char previous = '\0';
  for (const char c : text) {
    if (c < ' ' || c > '~' || (c == ' ' && previous == ' ')) return false;
    previous = c;
  }
  return true;
}

std::string tidied(std::string_view text) {
  std::string tidy;
  while (!text.empty()) {
    const std::string_view quoted = lexical::prefix<grammar::Quoted>(text);
    const std::size_t blanks = lexical::prefix<lexical::Blanks>(text).size();
    tidy += blanks > 0 ? " " : (quoted.empty() ? text.substr(0, 1) : quoted);
    text.remove_prefix(std::max({blanks, quoted.size(), std::size_t{1}}));
  }
  std::ranges::replace(tidy, '\t', ' ');
  return std::string(trim(tidy));
}

Role role_of(std::string_view text) {
  if (text == "}") return Role::End;
  if (!text.ends_with(" {")) return Role::Plain;
  if (text == "} else {") return Role::Else;
  constexpr std::array<std::pair<std::string_view, Role>, 5> openers = {{{"if ", Role::If},
                                                                         {"} else if ", Role::ElseIf},
                                                                         {"while ", Role::While},
                                                                         {"macro ", Role::Macro},
                                                                         {"namespace ", Role::Namespace}}};
  for (const auto& [start, role] : openers) {
    if (text.starts_with(start) && text.size() > start.size() + 2) return role;
  }
  return Role::Plain;
}

[[noreturn]] void refuse_block(std::string_view text, Location at) {
  const std::string_view word = lexical::prefix<grammar::Name>(trim(text.substr(text[0] == '}' ? 1 : 0)));
  if (word == "inline" || word == "function")
    throw Failure(at, "bass's " + quote(word) + " is not supported");
  const bool known = std::ranges::count(words_of("if else while macro namespace"), word) > 0;
  throw Failure(
      at,
      known ? fmt::format("{} needs a space on each side, and its '{{' one before it", quote(word))
            : "this kind of block is not supported",
      "there are 'if e {', '} else if e {', '} else {', 'while e {', 'macro m() {' and 'namespace n {'");
}

class StatementReader {
 public:
  explicit StatementReader(const AssembleJob& job) : job_(job) {}

  std::vector<Statement> read_all() {
    statements_.reserve(std::min(job_.sources.file(job_.file).text().size() / 8, limits::expansions));
    read({job_.file, OriginKind::File, {}, 0});
    if (!open_.empty()) throw Failure(statements_[open_.back()].location, "this block has no closing '}'");
    return std::move(statements_);
  }

 private:
  /// To bass a CR within a line is a space.
  std::string_view as_bass_reads(const SourceFile& file) {
    if (file.stray_returns().empty()) return file.text();
    std::string text(file.text());
    for (const std::uint32_t at : file.stray_returns()) text[at] = ' ';
    return job_.sources.keep(std::move(text));
  }

  void read(const Origin& origin) {
    const OriginId id = job_.sources.add_origin(origin);
    const std::string_view all = as_bass_reads(job_.sources.file(origin.file));
    const auto identity = job_.loader.identify(job_.sources.file(origin.file).name());
    if (std::ranges::count(files_, identity) > 0)
      throw Failure(origin.parent, "include cycle: this file includes itself");
    if (files_.size() > limits::nesting || (octets_ += std::max(all.size(), std::size_t{64})) >
                                               limits::source_octets + limits::expanded_octets) {
      throw Failure(origin.parent, "includes are nested too deep, or add up to too much text");
    }
    if (const std::size_t nul = all.find('\0'); nul != std::string_view::npos) {
      throw Failure({id, static_cast<std::uint32_t>(nul)}, "a source cannot hold a NUL octet");
    }
    files_.push_back(identity);
    for (std::string_view rest = all;
         !(rest = rest.substr(lexical::prefix<grammar::Between>(rest).size())).empty();) {
      const std::string_view raw = lexical::prefix<grammar::RawStatement>(rest);
      rest.remove_prefix(raw.size());
      const std::string_view text = trim(raw);
      add(is_tidy(text) ? text : job_.sources.keep(tidied(text)),
          {id, static_cast<std::uint32_t>(raw.data() - all.data())});
    }
    files_.pop_back();
  }

  void add(std::string_view text, Location at) {
    constexpr std::string_view include = "include \"";
    if (text.starts_with(include) && text.ends_with('"') && text.size() > include.size()) {
      const std::string name(text.substr(include.size(), text.size() - include.size() - 1));
      return read({job_.loader.load_text(job_.loader.find(name, at), at), OriginKind::Include, at, 0});
    }
    const Role role = role_of(text);
    const auto index = static_cast<std::uint32_t>(statements_.size());
    if (role == Role::Plain && text.ends_with('{')) refuse_block(text, at);
    if (role == Role::End || role == Role::Else || role == Role::ElseIf) {
      const Role opener = open_.empty() ? Role::Plain : statements_[open_.back()].role;
      if (open_.empty()) throw Failure(at, "this '}' closes no block");
      if (role != Role::End && opener != Role::If && opener != Role::ElseIf)
        throw Failure(at, "this 'else' follows no 'if'");
      statements_[open_.back()].partner = index;
      open_.pop_back();
    }
    if (role != Role::Plain && role != Role::End) open_.push_back(index);
    statements_.push_back({text, at, role, 0});
  }

  const AssembleJob& job_;
  std::vector<Statement> statements_;
  std::vector<std::uint32_t> open_;
  std::vector<std::optional<FileIdentity>> files_;
  std::size_t octets_ = 0;
};

}  // namespace

std::vector<Statement> read_statements(const AssembleJob& job) { return StatementReader(job).read_all(); }

void split_list(std::string_view text, std::vector<std::string_view>& items) {
  items.clear();
  if (text.empty()) return;
  std::size_t start = 0;
  std::ptrdiff_t depth = 0;
  for (std::size_t at = 0; (at += lexical::prefix<grammar::ListText>(text.substr(at)).size()) < text.size();
       ++at) {
    if (text[at] != ',') {
      depth += text[at] == '(' ? 1 : -1;
    } else if (depth == 0) {
      items.push_back(text.substr(start, at - start));
      start = at + 1;
    }
  }
  items.push_back(text.substr(start));
}

bool recognises(std::string_view /*path*/, std::string_view content) {
  if (!lexical::prefix<grammar::Opening>(content).empty()) return true;
  // Every source is searched, so for the part whose first character is rarest.
  for (std::size_t at = content.find(".vm"); at != std::string_view::npos;
       at = content.find(".vm", content.find('\n', at))) {
    const std::string_view line = content.substr(content.rfind('\n', at) + 1);
    if (!lexical::prefix<tao::pegtl::seq<lexical::Blanks, grammar::Architecture>>(line).empty()) return true;
  }
  return false;
}

}  // namespace asmkit::chip32
