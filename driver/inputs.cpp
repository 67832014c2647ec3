#include "driver/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "asm/embedded_files.hpp"
#include "base/lexical.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "driver/board.hpp"
#include "object/formats/image_writer.hpp"
#include "object/formats/stored_files.hpp"

namespace asmkit {
namespace {

std::string find_library(const FileSystem& files, const std::string& name,
                         std::span<const std::string> directories) {
  const std::string file = name.starts_with(':') ? name.substr(1) : "lib" + name + ".a";
  for (const std::string& directory : directories) {
    if (std::string path = join_path(directory, file); files.exists(path)) return path;
  }
  throw Failure(ErrorCode::CannotRead, "cannot find " + quote_path(file) + " for -l",
                "name its directory with -L");
}

}  // namespace

bool is_definition(std::string_view text) {
  return lexical::matches<lexical::Name>(split_definition(text).first) &&
         text.find_first_of("\r\n") == std::string_view::npos;
}

std::string display_name(const std::string& path) { return path == "-" ? "<stdin>" : path; }

std::string read_input_file(FileSystem& files, const std::string& path) {
  return files.read(path, [](std::string_view start) {
    return is_elf(start) || is_archive(start) ? limits::stored_file_octets : limits::source_octets;
  });
}

void Inputs::try_file(const std::function<void()>& work) {
  if (!attempt(diagnostics_, work)) complete_ = false;
}

void Inputs::read(std::span<const std::string> paths) {
  std::vector<InputFile> files;
  const auto read_one = [&](const std::string& path) {
    files.push_back({path, read_input_file(workspace_.files, path)});
  };
  for (const std::string& path : paths) try_file([&] { read_one(path); });
  for (const std::string& name : options_.libraries)
    try_file([&] { read_one(find_library(workspace_.files, name, options_.library_directories)); });
  take(std::move(files));
}

void Inputs::check_target(const Object& object) {
  took_stored_file_ = true;
  if (target_ == nullptr) target_ = &target_of(*object.isa);
  if (target_->isa == object.isa) return;
  throw Failure(ErrorCode::WrongTarget,
                fmt::format("cannot use {}: it is for {}, and this build is for {}", quote_path(object.name),
                            object.isa->name, target_->isa->name));
}

void Inputs::take_archive(InputFile& file) {
  const auto read_member = [&](const std::string& member) {
    thin_members_.push_back(join_path(directory_of(file.path), member));
    return workspace_.files.read_regular(thin_members_.back(), limits::stored_file_octets);
  };
  archives_.push_back(read_archive(display_name(file.path), file.content, find_isa, sources_, read_member));
  for (const Object& member : archives_.back().members) check_target(member);
}

std::optional<Object> Inputs::assemble(FileId id, const std::string& path) {
  if (target_ == nullptr) target_ = recognise_target(path, sources_.file(id).text());
  target_ = &target();
  if (!loader_) {
    const std::string& root = workspace_.library_root;
    loader_.emplace(
        workspace_.files, sources_,
        SearchPath{options_.include_directories, root.empty() ? "" : join_path(root, target().library),
                   options_.missing_is_empty});
  }
  const std::size_t errors_before = diagnostics_.error_count();
  std::optional<Object> object =
      target().assemble({*target().isa, id, options_.assemble, sources_, *loader_, diagnostics_, names_});
  if (diagnostics_.error_count() > errors_before) faulty_sources_.push_back(id);
  complete_ = complete_ && object;
  return object;
}

void Inputs::take(std::vector<InputFile> files) {
  // Objects know their target, so they are opened before any source is assembled.
  std::vector<std::optional<Object>> in_order(files.size());
  std::vector<std::size_t> source_indices;
  for (std::size_t i = 0; i < files.size(); ++i) {
    InputFile& file = files[i];
    named_.push_back(file.path);
    try_file([&] {
      if (is_archive(file.content)) {
        take_archive(file);
      } else if (is_elf(file.content) || !options_.accept_sources || extension_of(file.path) == ".o" ||
                 extension_of(file.path) == ".a") {
        in_order[i] = read_object(display_name(file.path), std::move(file.content), find_isa, sources_);
        check_target(*in_order[i]);
        std::ranges::copy(embedded_files(*in_order[i], sources_), std::back_inserter(embedded_));
      } else if (const auto format = format_of_path(file.path); format && format != Format::Bin) {
        throw Failure(
            ErrorCode::BadFile,
            "cannot use " + quote_path(file.path) + ": it is named as an image, and images cannot be linked",
            "asm-dis turns one into a source");
      } else {
        source_indices.push_back(i);
      }
    });
  }
  std::vector<std::optional<FileId>> source_ids(files.size());
  for (const std::size_t i : source_indices) {
    try_file([&] {
      source_ids[i] = add_text_file(sources_, display_name(files[i].path), std::move(files[i].content));
      in_order[i] = assemble(*source_ids[i], files[i].path);
    });
  }
  std::vector<Assembled> assembled;
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (!in_order[i]) continue;
    if (source_ids[i]) assembled.push_back({*source_ids[i], objects_.size()});
    objects_.push_back(std::move(*in_order[i]));
  }
  if (!options_.assemble.record_lines && !diagnostics_.failed() && has_cycle_bounds())
    assemble_again_with_lines(assembled);
  try_file([&] { check_board_suits(options_, target()); });
}

bool Inputs::has_cycle_bounds() const {
  const auto has_bound = [](const Object& object) {
    return std::ranges::count(object.annotations, AnnotationKind::MaxCycles, &Annotation::kind) > 0;
  };
  return std::ranges::any_of(objects_, has_bound) || std::ranges::any_of(archives_, [&](const Archive& each) {
           return std::ranges::any_of(each.members, has_bound);
         });
}

/// Counting cycles needs the lines of every source, which a plain build saves time by not recording. Whether
/// it is needed shows only once a `%max_cycles` has been read.
void Inputs::assemble_again_with_lines(std::span<const Assembled> assembled) {
  AssembleOptions options = options_.assemble;
  options.record_lines = true;
  for (const auto& [source, index] : assembled) {
    Diagnostics repeated;
    std::optional<Object> object =
        target().assemble({*target().isa, source, options, sources_, *loader_, repeated});
    if (object) objects_[index] = std::move(*object);
    // The warnings have been given. There can be an error if a file has changed meanwhile.
    for (const Diagnostic& each : repeated.all()) {
      if (each.severity == Severity::Error) diagnostics_.add(each);
    }
  }
}

std::vector<std::string> Inputs::included() const {
  std::vector<std::string> paths = loader_ ? loader_->paths_read() : std::vector<std::string>{};
  paths.insert(paths.end(), thin_members_.begin(), thin_members_.end());
  if (options_.board) paths.push_back(options_.board->path);
  return paths;
}

bool Inputs::quotes_an_unread_file(FileId source) const {
  constexpr std::size_t most_names_tried = 10000;
  std::set<std::string_view> tried;
  for (const std::string_view line : split(sources_.file(source).text(), '\n')) {
    const std::vector<std::string_view> parts = split(line, '"');
    for (std::size_t i = 1; i < parts.size(); ++i) {
      if (!tried.insert(parts[i]).second) continue;
      const std::optional<std::string> path = loader_->look_for(std::string(parts[i]), source);
      if ((path && !loader_->has_read(*path)) || tried.size() > most_names_tried) return true;
    }
  }
  return false;
}

bool Inputs::may_have_overlooked(const std::string& path) const {
  if (!complete_ || missed_a_file()) return true;
  if (faulty_sources_.empty()) return false;
  // An error can make the assembler skip any line, so search the text for what it might have read.
  std::vector<FileId> texts = loader_->texts_read();
  texts.insert(texts.end(), faulty_sources_.begin(), faulty_sources_.end());
  const std::string name = to_lower(file_name_of(path));
  return std::ranges::any_of(texts, [&](FileId text) {
    const SourceFile& file = sources_.file(text);
    return !file.in_library() &&
           (to_lower(file.text()).find(name) != std::string::npos || quotes_an_unread_file(text));
  });
}

CheckResult Inputs::check(const Image& image, Diagnostics& diagnostics, WantStacks want_stacks) const {
  return target().check == nullptr ? CheckResult{}
                                   : target().check(image, sources_, diagnostics, want_stacks);
}

std::vector<RoutineTiming> Inputs::time_routines(const Image& image) const {
  if (target().time_routines == nullptr) return {};
  return target().time_routines(image, sources_);
}

std::optional<Image> Inputs::link(LinkOptions options) const {
  if (!complete_) return std::nullopt;
  if (objects_.empty())
    throw Failure(ErrorCode::Usage,
                  "there is nothing to link: an archive gives only what a source or object needs");
  // Without a board, or a stored file, every object was assembled just now with the same flags.
  if (options_.board || took_stored_file_) options.check_object = LibraryBusCheck(options_);
  const bool bounded = has_cycle_bounds();
  options.describe = options.describe || bounded;
  options.sources = &sources_;
  Image image = asmkit::link(*target().isa, objects_, archives_, options, diagnostics_);
  if (options_.board) image.board = options_.board->file.board;
  if (bounded && !diagnostics_.failed())
    check_cycle_bounds(time_routines(image), image, sources_, diagnostics_);
  return image;
}

}  // namespace asmkit
