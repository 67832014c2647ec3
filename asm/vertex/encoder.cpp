#include "asm/vertex/encoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "asm/vertex/parser.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "isa/vertex/bytecode.hpp"
#include "isa/vertex/library.hpp"
#include "isa/vertex/verifier.hpp"

namespace asmkit::vertex {
namespace {

/// Puts packages into an object. Bytecode calls functions by name, so the linker has no addresses to fill in.
/// Still, each function and package becomes a symbol, and each use of one an assertion that mentions it. That
/// makes the linker report what is missing, and fetch it from archives.
class PackageEncoder {
 public:
  PackageEncoder(const AssembleJob& job, const LostNames& lost, Object& object)
      : job_(job), lost_(lost), object_(object), chunk_(object.sections[0].chunks.program) {}

  void add(Package& package) {
    const Address start = chunk_.octets.size();
    encode(package, chunk_.octets);
    line(start, Content::Data, package.location);
    define("package " + package.name, Binding::Global, start, package.location).memory = Memory::Data;
    for (const Function& function : package.functions) {
      const Address entry = function.code.empty() ? function.end_address : function.code[0].address;
      // The debugger takes any of these names, and shows the last.
      define(function.signature.qualified(package.name),
             function.is_public ? Binding::Global : Binding::Local, entry, function.location);
      for (const std::string& name : {package.name + ":" + function.signature.name, function.signature.name})
        object_.symbols.push_back({job_.sources.keep(name),
                                   SectionId{0},
                                   {static_cast<Offset>(entry), 0},
                                   function.location,
                                   Binding::Local});
      for (const Instruction& instruction : function.code)
        line(instruction.address, Content::Instruction, instruction.location);
      line(function.end_address, Content::BareOpcode, function.end);
      if (&function != &package.functions.back())
        line(function.end_address + 1, Content::Data, (&function + 1)->location);
    }
  }

  void refer(const Package& package) {
    for (std::size_t i = 0; i < package.uses.size(); ++i) {
      if (!is_library_package(package.uses[i]) && !lost_.includes(package.uses[i]))
        need("package " + package.uses[i], package.use_locations[i], true);
    }
    std::set<std::string_view> declared(package.uses.begin(), package.uses.end());
    declared.insert({"", package.name});
    for (const Function& function : package.functions) {
      for (const Instruction& call : function.code) {
        if (call.id != Id::Call) continue;
        const std::string_view other = call.callee.package();
        if (declared.insert(other).second && !lost_.includes(other)) {
          job_.diagnostics.warn(Warning::MissingUse, call.location,
                                fmt::format("this package does not say 'use {};'", other));
        }
        const std::string_view name =
            std::string_view(call.callee.name).substr(call.callee.name.find(':') + 1);
        if (!is_library_package(other) && !lost_.includes(name) && !lacks_library_package(package, call))
          need(call.callee.qualified(package.name), call.location, !other.empty() && other != package.name);
      }
    }
  }

 private:
  /// Reports `call writeln(str) -> vd` that is meant for std.sio.
  bool lacks_library_package(const Package& package, const Instruction& call) {
    if (!call.callee.package().empty() || defined_.contains(call.callee.qualified(package.name)))
      return false;
    const auto used = std::ranges::find_if(package.uses, [&](const std::string& each) {
      return library().contains(call.callee.qualified(each));
    });
    if (used == package.uses.end()) return false;
    job_.diagnostics
        .error(ErrorCode::Undefined, call.location, "this package has no " + quote(call.callee.text()))
        .hint(fmt::format("a call names the package even after 'use': {}:{}", *used, call.callee.name));
    return true;
  }

  void line(Address address, Content content, Location at) {
    chunk_.lines.push_back({static_cast<Offset>(address), content, at});
  }

  Symbol& define(const std::string& name, Binding binding, Address address, Location at) {
    const auto [entry, fresh] = defined_.try_emplace(name, object_.symbols.size());
    if (!fresh)
      job_.diagnostics.error(ErrorCode::Redefined, at, quote(name) + " is already defined")
          .note(object_.symbols[entry->second].location, "the first definition is here");
    return object_.symbols.emplace_back(Symbol{job_.sources.keep(name),
                                               SectionId{0},
                                               {static_cast<Offset>(address), 0},
                                               at,
                                               fresh ? binding : Binding::Local});
  }

  void need(const std::string& name, Location at, bool from_outside) {
    const auto found = defined_.find(name);
    if (found != defined_.end() &&
        (!from_outside || object_.symbols[found->second].binding == Binding::Global))
      return;
    const auto [entry, fresh] = needed_.try_emplace(name, object_.symbols.size());
    if (fresh) object_.symbols.emplace_back().name = job_.sources.keep(name);
    object_.assertions.push_back(
        {SectionId{0}, {static_cast<std::uint32_t>(object_.terms.size()), 1}, "", at});
    object_.terms.push_back({Op::Symbol, 0, static_cast<std::int64_t>(entry->second)});
  }

  const AssembleJob& job_;
  const LostNames& lost_;
  Object& object_;
  Chunk& chunk_;
  std::map<std::string, std::size_t> defined_;
  std::map<std::string, std::size_t> needed_;
};

void verify_whole_functions(const Package& package, const std::set<Location>& damaged,
                            Diagnostics& diagnostics) {
  if (damaged.empty()) return verify(package, diagnostics);
  Package rest = package;
  std::erase_if(rest.functions,
                [&](const Function& function) { return damaged.contains(function.location); });
  verify(rest, diagnostics);
}

}  // namespace

std::optional<Object> assemble(const AssembleJob& job) {
  const OriginId origin = job.sources.add_origin({job.file, OriginKind::File, {}, 0});
  LostNames lost(job);
  ParsedSource source = parse(job, origin, lost);
  if (job.diagnostics.full()) return std::nullopt;
  Object object;
  object.isa = &job.isa;
  object.name = job.sources.file(job.file).name();
  Section& section = object.sections.emplace_back();
  section.location = {origin, 0};
  section.retention = Retention::Keep;
  PackageEncoder encoder(job, lost, object);
  for (Package& package : source.packages) {
    verify_whole_functions(package, source.damaged, job.diagnostics);
    encoder.add(package);
  }
  for (const Package& package : source.packages) encoder.refer(package);
  return object;
}

bool recognises(std::string_view path, std::string_view content) {
  return to_lower(extension_of(path)) == ".vir" || extension_of(path) == ".vbc" ||
         content.starts_with(bytecode_mark);
}

}  // namespace asmkit::vertex
