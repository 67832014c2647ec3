#include "isa/vertex/bytecode.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <utility>

#include "base/text.hpp"
#include "isa/vertex/library.hpp"
#include "isa/vertex/names.hpp"
#include "isa/vertex/verifier.hpp"

namespace asmkit::vertex {
namespace {

constexpr std::uint32_t bytecode_version = 1;
/// A length octet of this value is followed by the length in four.
constexpr std::size_t long_length = 0xFF;

std::uint32_t body_checksum(ByteView file) {
  return static_cast<std::uint32_t>(crc32_z(0, file.data() + header_octets, file.size() - header_octets));
}

class Writer {
 public:
  explicit Writer(Bytes& out) : out_(out) {}

  void package(Package& each) {
    text(each.name);
    list(each.uses, [this](const std::string& used) { text(used); });
    list(each.globals, [this](const Literal& global) { literal(global); });
    list(each.functions, [this](Function& one) { function(one); });
  }

 private:
  template <typename Enum>
  void octet(Enum value) {
    out_.push_back(static_cast<std::uint8_t>(value));
  }

  void length(std::size_t count) {
    octet(std::min(count, long_length));
    if (count >= long_length) append_little(out_, count, 4);
  }

  template <typename List, typename Write>
  void list(List& items, Write write) {
    length(items.size());
    for (auto& item : items) write(item);
  }

  void text(const std::string& value) {
    list(value, [this](char c) { octet(c); });
  }
  void types(const std::vector<Type>& all) {
    list(all, [this](Type type) { octet(type); });
  }

  void literal(const Literal& value) {
    octet(value.index());
    if (const auto* truth = std::get_if<bool>(&value)) octet(*truth);
    if (const auto* integer = std::get_if<std::int64_t>(&value))
      append_little(out_, static_cast<std::uint64_t>(*integer), 8);
    if (const auto* real = std::get_if<double>(&value))
      append_little(out_, std::bit_cast<std::uint64_t>(*real), 8);
    if (const auto* string = std::get_if<std::string>(&value)) text(*string);
  }

  void signature(const Signature& value) {
    text(value.name);
    types(value.parameters);
    octet(value.result);
  }

  void function(Function& each) {
    octet(each.is_public);
    signature(each.signature);
    types(each.locals);
    list(each.labels, [this](const Label& label) {
      text(label.name);
      length(label.index);
    });
    list(each.code, [this](Instruction& instruction) {
      instruction.address = out_.size();
      octet(instruction.id);
      const Operand operand = row_of(instruction.id).operand;
      if (operand == Operand::Label) text(instruction.label);
      if (operand == Operand::Signature) signature(instruction.callee);
      if (operand == Operand::Literal) literal(instruction.literal);
      if (operand == Operand::Index) octet(instruction.index);
    });
    each.end_address = out_.size();
    octet(Id::Return);
  }

  Bytes& out_;
};

class Reader {
 public:
  explicit Reader(ByteView file) : file_(file) {}

  std::vector<Package> packages() {
    std::vector<Package> all;
    while (at_ < file_.size()) {
      Package& package = all.emplace_back(Package{text<names::Dotted>()});
      list([&] { package.uses.push_back(text<names::Dotted>()); });
      list([&] { package.globals.push_back(literal()); });
      list([&] { package.functions.push_back(function()); });
    }
    return all;
  }

 private:
  void require(bool condition) const {
    if (!condition) throw Failure(fmt::format("this Vertex bytecode is malformed near offset 0x{:x}", at_));
  }

  ByteView take(std::size_t count) {
    require(count <= file_.size() - at_);
    return file_.subspan(std::exchange(at_, at_ + count), count);
  }

  template <typename T>
  T octet(T least, T most) {
    const std::uint8_t value = take(1)[0];
    require(value >= static_cast<std::uint8_t>(least) && value <= static_cast<std::uint8_t>(most));
    return static_cast<T>(value);
  }

  std::size_t length() {
    if (const std::size_t count = take(1)[0]; count < long_length) return count;
    const std::size_t count = load_little(take(4));
    require(count >= long_length);
    return count;
  }

  template <typename Read>
  void list(Read read) {
    for (std::size_t count = length(); count > 0; --count) read();
  }

  template <typename Rule>
  std::string text() {
    const std::string_view value = as_text(take(length()));
    require(lexical::matches<Rule>(value));
    return std::string(value);
  }

  std::vector<Type> types() {
    std::vector<Type> all;
    list([&] { all.push_back(octet(Type::Bool, Type::String)); });
    return all;
  }

  Literal literal() {
    const Type type = octet(Type::Bool, Type::String);
    if (type == Type::Bool) return octet(false, true);
    if (type == Type::String) return text<names::Text>();
    const std::uint64_t bits = load_little(take(8));
    if (type == Type::Int) return static_cast<std::int64_t>(bits);
    require(std::isfinite(std::bit_cast<double>(bits)));
    return std::bit_cast<double>(bits);
  }

  template <typename NameRule>
  Signature signature() {
    return {text<NameRule>(), types(), octet(Type::Void, Type::String)};
  }

  Function function() {
    const bool is_public = octet(false, true);
    Function made{signature<names::Plain>(), is_public, types()};
    list([&] { made.labels.push_back({text<names::Plain>(), length()}); });
    list([&] {
      Instruction& instruction = made.code.emplace_back(Instruction{.address = at_});
      instruction.id = octet(Id::Nop, Id::StoreParameter);
      const Operand operand = row_of(instruction.id).operand;
      if (operand == Operand::Label) instruction.label = text<names::Plain>();
      if (operand == Operand::Signature) instruction.callee = signature<names::Qualified>();
      if (operand == Operand::Literal) instruction.literal = literal();
      if (operand == Operand::Index) instruction.index = take(1)[0];
    });
    made.end_address = at_;
    octet(Id::Return, Id::Return);
    require(std::ranges::is_sorted(made.labels, {}, &Label::index) &&
            (made.labels.empty() || made.labels.back().index <= made.code.size()));
    return made;
  }

  ByteView file_;
  std::size_t at_ = header_octets;
};

void check_header(ByteView file) {
  if (!as_text(file).starts_with(bytecode_mark) || file.size() < header_octets)
    throw Failure("this is not a Vertex bytecode file");
  const std::uint64_t version = load_little(file.subspan(4, 4));
  if (version == 0 || version > bytecode_version) {
    throw Failure(
        fmt::format("this Vertex bytecode has format version {}, and this release reads up to version {}",
                    version, bytecode_version));
  }
  if (load_little(file.subspan(8, 4)) != file.size() ||
      load_little(file.subspan(12, 4)) != body_checksum(file)) {
    throw Failure("this Vertex bytecode is damaged or cut short: its length or checksum is wrong");
  }
}

/// What the linker checks through symbols, for a file that may not be the linker's.
void check_references(const Program& program, const std::set<std::string_view>& package_names,
                      const Package& package) {
  for (const std::string& used : package.uses) {
    if (!package_names.contains(used) && !library_has_package(used))
      throw Failure("this Vertex bytecode lacks the package " + quote(used));
  }
  for (const Function& function : package.functions) {
    for (const Instruction& instruction : function.code) {
      if (instruction.id != Id::Call || is_library_package(instruction.callee.package())) continue;
      const auto found = program.functions.find(instruction.callee.qualified(package.name));
      const Package* owner =
          found == program.functions.end() ? nullptr : &program.packages[found->second.first];
      if (owner != nullptr && (owner == &package || owner->functions[found->second.second].is_public))
        continue;
      throw Failure("this Vertex bytecode calls " + quote(instruction.callee.text()) +
                    ", which it lacks or keeps private");
    }
  }
}

}  // namespace

void encode(Package& package, Bytes& out) { Writer(out).package(package); }

void seal(Bytes& file) {
  file.resize(std::max(file.size(), header_octets));
  Bytes header(bytecode_mark.begin(), bytecode_mark.end());
  for (const std::size_t field :
       {std::size_t{bytecode_version}, file.size(), std::size_t{body_checksum(file)}})
    append_little(header, field, 4);
  std::ranges::copy(header, file.begin());
  load(file);
}

Program load(ByteView file) {
  check_header(file);
  Program program{Reader(file).packages(), {}, {}};
  std::set<std::string_view> package_names;
  std::optional<std::pair<std::size_t, std::size_t>> entry;
  bool entry_is_public = false;
  for (std::size_t p = 0; p < program.packages.size(); ++p) {
    const Package& package = program.packages[p];
    Diagnostics diagnostics;
    verify(package, diagnostics);
    if (!package_names.insert(package.name).second)
      diagnostics.error({}, "there are two packages of that name");
    for (std::size_t f = 0; f < package.functions.size(); ++f) {
      const Signature& signature = package.functions[f].signature;
      if (!program.functions.try_emplace(signature.qualified(package.name), p, f).second)
        diagnostics.error({}, quote(signature.text()) + " is defined twice");
      if (signature.text() != "main() -> vd" ||
          (entry && (entry_is_public || !package.functions[f].is_public)))
        continue;
      entry = {p, f};
      entry_is_public = package.functions[f].is_public;
    }
    if (diagnostics.failed())
      throw Failure(fmt::format("this Vertex bytecode is invalid: in package {}, {}", quote(package.name),
                                diagnostics.all()[0].message));
  }
  for (const Package& package : program.packages) check_references(program, package_names, package);
  if (!entry) throw Failure("no package has a function 'main() -> vd' to start with");
  program.entry = *entry;
  return program;
}

}  // namespace asmkit::vertex
