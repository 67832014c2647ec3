// A bytecode file is a header and then the packages, one after another, so linking is only joining them.
// Calls name their functions, and are looked up on loading. The layout is in docs/vertex.md.

#include "isa/vertex/bytecode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <utility>

#include "base/crc32.hpp"
#include "base/text.hpp"
#include "isa/vertex/library.hpp"
#include "isa/vertex/names.hpp"
#include "isa/vertex/verifier.hpp"

namespace asmkit::vertex {
namespace {

constexpr std::uint32_t bytecode_version = 1;
/// A length below this takes one octet. Any other is this octet, and then four that hold it.
constexpr std::size_t long_length = 0xFF;

std::uint32_t body_checksum(ByteView file) { return crc32(file.subspan(header_octets)); }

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
    octet(Id::Return);  // the implied one, so that the closing brace has an address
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
    if (!condition)
      throw Failure(ErrorCode::BadFile,
                    fmt::format("this Vertex bytecode is malformed near offset 0x{:x}", at_));
  }

  ByteView take(std::size_t count) {
    require(count <= file_.size() - at_);
    return file_.subspan(std::exchange(at_, at_ + count), count);
  }

  /// One octet, which must lie in that range.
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
    throw Failure(ErrorCode::BadFile, "this is not a Vertex bytecode file");
  const std::uint64_t version = load_little(file.subspan(4, 4));
  if (version == 0 || version > bytecode_version) {
    throw Failure(
        ErrorCode::Unsupported,
        fmt::format("this Vertex bytecode has format version {}, and this release reads up to version {}",
                    version, bytecode_version));
  }
  if (load_little(file.subspan(8, 4)) != file.size() ||
      load_little(file.subspan(12, 4)) != body_checksum(file)) {
    throw Failure(ErrorCode::BadFile,
                  "this Vertex bytecode is damaged or cut short: its length or checksum is wrong");
  }
}

bool can_call(const Program& program, const Package& caller, const Signature& callee) {
  const auto found = program.functions.find(callee.qualified(caller.name));
  if (found == program.functions.end()) return false;
  const auto [package, function] = found->second;
  const Package& owner = program.packages[package];
  return &owner == &caller || owner.functions[function].is_public;
}

/// Checks that the packages and functions which `package` names exist. Our linker has seen to that, but the
/// file may come from elsewhere.
void check_references(const Program& program, const std::set<std::string_view>& package_names,
                      const Package& package) {
  for (const std::string& used : package.uses) {
    if (!package_names.contains(used) && !library_has_package(used))
      throw Failure(ErrorCode::BadFile, "this Vertex bytecode lacks the package " + quote(used));
  }
  for (const Function& function : package.functions) {
    for (const Instruction& instruction : function.code) {
      if (instruction.id != Id::Call || is_library_package(instruction.callee.package())) continue;
      if (can_call(program, package, instruction.callee)) continue;
      throw Failure(ErrorCode::BadFile, "this Vertex bytecode calls " + quote(instruction.callee.text()) +
                                            ", which it lacks or keeps private");
    }
  }
}

/// Verifies a package, and enters its name in `package_names` and its functions in `program.functions`.
void add_package(Program& program, std::size_t index, std::set<std::string_view>& package_names) {
  const Package& package = program.packages[index];
  Diagnostics diagnostics;
  verify(package, diagnostics);
  if (!package_names.insert(package.name).second)
    diagnostics.error(ErrorCode::Redefined, {}, "there are two packages of that name");
  for (std::size_t function = 0; function < package.functions.size(); ++function) {
    const Signature& signature = package.functions[function].signature;
    if (!program.functions.try_emplace(signature.qualified(package.name), index, function).second)
      diagnostics.error(ErrorCode::Redefined, {}, quote(signature.text()) + " is defined twice");
  }
  if (!diagnostics.failed()) return;
  throw Failure(ErrorCode::BadFile, fmt::format("this Vertex bytecode is invalid: in package {}, {}",
                                                quote(package.name), diagnostics.all()[0].message));
}

/// The first public `main`, or else the first private one.
FunctionPlace find_entry(const Program& program) {
  std::optional<FunctionPlace> first_private;
  for (std::size_t package = 0; package < program.packages.size(); ++package) {
    const std::vector<Function>& functions = program.packages[package].functions;
    for (std::size_t function = 0; function < functions.size(); ++function) {
      if (functions[function].signature.text() != "main() -> vd") continue;
      if (functions[function].is_public) return {package, function};
      if (!first_private) first_private = {package, function};
    }
  }
  if (!first_private)
    throw Failure(ErrorCode::Undefined, "no package has a function 'main() -> vd' to start with");
  return *first_private;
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
  for (std::size_t index = 0; index < program.packages.size(); ++index)
    add_package(program, index, package_names);
  for (const Package& package : program.packages) check_references(program, package_names, package);
  program.entry = find_entry(program);
  return program;
}

}  // namespace asmkit::vertex
