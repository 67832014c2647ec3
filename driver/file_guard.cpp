#include "driver/file_guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/encoding.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "object/formats/image_reader.hpp"
#include "object/formats/stored_files.hpp"

namespace asmkit {
namespace {

constexpr std::size_t octets_that_tell_a_kind = 4096;

bool has_control_octets(std::string_view content) {
  return std::ranges::any_of(content, [](char c) { return static_cast<unsigned char>(c) < '\t'; });
}

/// The name alone does not tell, as someone may keep a memory map in fw.mem or a trace in out.bin.
bool is_image(std::string_view path, std::string_view start) {
  const std::optional<Format> format = format_of_path(path);
  if (!format || start.empty()) return false;
  const bool is_lines = !has_control_octets(start) && start.find('\n') != std::string_view::npos;
  return !is_lines || sniff_text_format(start) || format == Format::Sw || format == Format::Mif ||
         format == Format::Coe;
}

/// What the file that begins with `start` is, if no output of `kind` could have left it there. Otherwise
/// empty.
std::string_view other_kind(std::string_view path, std::string_view start, OutputKind kind) {
  if (is_archive(start)) return "an archive";
  if (kind == OutputKind::Object) return "";
  if (is_object(start) &&
      (kind != OutputKind::Image || extension_of(path) == ".o" || extension_of(path) == ".obj"))
    return "an object";
  if (kind == OutputKind::Image) return "";
  if (is_elf(start)) return "an ELF image";
  if (is_image(path, start)) return "an image";
  return has_control_octets(start) ? "a binary file" : "";
}

/// False for text under an extension that outputs do not have, such as a source in main.txt or defs.h.
bool could_be_an_output(std::string_view path, std::string_view start) {
  constexpr auto usual = std::to_array<std::string_view>({"", ".o", ".vbc", ".map", ".lst", ".listing"});
  const bool is_text = !decode_text(std::string(start)).problem;
  return !is_text || format_of_path(path) || std::ranges::count(usual, to_lower(extension_of(path))) > 0 ||
         sniff_text_format(start);
}

[[noreturn]] void refuse(const std::string& message, const std::string& hint = {}) {
  throw Failure(ErrorCode::UnsafeOutput, message, hint);
}

}  // namespace

bool has_source_extension(std::string_view path) {
  constexpr auto extensions =
      std::to_array<std::string_view>({".s", ".asm", ".inc", ".uasm", ".tml", ".mpl", ".vir"});
  return std::ranges::count(extensions, to_lower(extension_of(path))) > 0;
}

void FileGuard::protect(const std::string& path) {
  if (const auto identity = files_.identify(path)) inputs_.insert(*identity);
}

bool FileGuard::is_input(const std::string& path) const {
  const FileStatus found = files_.status(path);
  return found.kind == FileKind::Regular && found.identity && inputs_.contains(*found.identity);
}

void FileGuard::refuse_if_input(const std::string& path) const {
  if (is_input(path)) refuse("the output " + quote_path(path) + " is also an input");
}

void FileGuard::refuse_if_of_another_kind(const std::string& path, OutputKind kind) const {
  if (kind != OutputKind::Source &&
      (has_source_extension(path) || has_source_extension(files_.canonical(path))))
    refuse("the output " + quote_path(path) + " is named like a source, and will not be written");
  if (to_lower(extension_of(path)) == ".toml")
    refuse("the output " + quote_path(path) + " is named like a board file, and will not be written");
  const std::string_view found = other_kind(path, peek(path, octets_that_tell_a_kind), kind);
  if (found.empty()) return;
  refuse(fmt::format("the output {} is {} now, and will not be replaced", quote_path(path), found),
         "if it is meant as an input, the flag before it lacks a file name; if not, remove it first");
}

void FileGuard::claim(const std::string& path, OutputKind kind, NamedBy named_by) {
  if (path.empty()) return;
  if (!files_.is_stream(path)) {
    refuse_if_input(path);
    if (!places_.insert(files_.canonical(path)).second)
      refuse(quote_path(path) + " is named for two outputs");
    refuse_if_of_another_kind(path, kind);
  }
  claims_.try_emplace(path, Claim{kind, named_by});
}

void FileGuard::check() const {
  for (const auto& claimed : claims_) refuse_if_input(claimed.first);
}

std::string FileGuard::peek(const std::string& path, std::size_t octets) const {
  if (files_.status(path).kind != FileKind::Regular) return {};
  try {
    const std::unique_ptr<InputStream> stream = files_.open(path);
    std::string start(std::min<std::uint64_t>(octets, stream->size()), '\0');
    start.resize(stream->read(start).value_or(0));
    return start;
  } catch (const Failure&) {
    return {};
  }
}

std::unique_ptr<InputStream> FileGuard::open(const std::string& path) {
  protect(path);
  return files_.open(path);
}

std::unique_ptr<OutputFile> FileGuard::create(const std::string& path) {
  if (!path.empty() && !claims_.contains(path) && !files_.is_stream(path))
    throw std::logic_error("the output " + quote_path(path) + " was never claimed");
  refuse_if_input(path);
  return files_.create(path);
}

void FileGuard::remove(const std::string& path) {
  if (claims_.contains(path) && !is_input(path)) files_.remove(path);
}

void FileGuard::write(std::span<const Output> outputs) {
  std::vector<std::unique_ptr<OutputFile>> opened;
  for (const Output& output : outputs) opened.push_back(create(output.path));
  const auto write_one = [&](std::size_t i) {
    try {
      opened[i]->write(outputs[i].content);
    } catch (const StreamClosed&) {
      // Whoever pipes a report into `head` has seen what they wanted.
      if (claims_.at(outputs[i].path).kind != OutputKind::Report) throw;
    }
  };
  // Files go from last to first, so that the first is the newest. Streams go in order, as several may be one.
  for (std::size_t i = outputs.size(); i-- > 0;) {
    if (!is_stream(outputs[i].path)) write_one(i);
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (is_stream(outputs[i].path)) write_one(i);
  }
  if (outputs.size() > 1) remove(outputs[0].path);
  for (std::size_t i = outputs.size(); i-- > 0;) opened[i]->commit();
}

void FileGuard::remove_old_outputs(const std::function<bool(const std::string& path)>& may_be_input) {
  for (const auto& [path, claim] : claims_) {
    if (claim.named_by == NamedBy::CommandLine && identify(path) &&
        could_be_an_output(path, peek(path, octets_that_tell_a_kind)) && !may_be_input(path))
      remove(path);
  }
}

}  // namespace asmkit
