#include "driver/program_loader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/encoding.hpp"
#include "base/paths.hpp"
#include "driver/board.hpp"
#include "driver/file_guard.hpp"
#include "object/formats/image_reader.hpp"
#include "object/formats/stored_files.hpp"
#include "object/formats/sw.hpp"

namespace asmkit {
namespace {

/// As it stands in an ELF file's table of names.
constexpr std::string_view our_section_name("\0.asm\0", 6);

/// Code nearly always has an octet that text does not, so a file of lines of text is taken for a source.
bool looks_like_source(std::string_view content) {
  const DecodedText decoded = decode_text(std::string(content));
  return !decoded.problem && !decoded.guessed && content.find_first_of(" \n\r") != std::string_view::npos &&
         std::ranges::none_of(decoded.text,
                              [](char c) { return c >= 0 && c < ' ' && c != '\n' && c != '\t'; });
}

/// Nothing for a source, an object or an archive.
std::optional<Format> format_of(const std::string& path, std::string_view content, bool accept_sources) {
  const std::optional<Format> by_name = format_of_path(path);
  // Any octets at all can be a raw image, so one that only begins like an ELF file stays raw.
  if (by_name == Format::Bin &&
      !(is_elf(content) && content.find(our_section_name) != std::string_view::npos))
    return by_name;
  if (is_object(content) || is_archive(content) || has_source_extension(path)) return std::nullopt;
  if (is_elf(content) || by_name == Format::Elf) return Format::Elf;
  if (by_name == Format::Sw) return by_name;
  if (const auto by_content = sniff_text_format(content)) return by_content;
  if (by_name == Format::Ihex && content.find(':') == std::string_view::npos) return Format::HexList;
  if (by_name) return by_name;
  if (content.empty() && !extension_of(path).empty()) throw no_program_in(path);
  return accept_sources && looks_like_source(content) ? std::nullopt : std::optional(Format::Bin);
}

Image load_elf(const LoadRequest& request, InputFile file, Sources& sources) {
  if (!is_elf(file.content))
    throw Failure(ErrorCode::BadFile, "cannot use " + quote_path(file.path) + ": it is not an ELF file");
  Image image = read_elf_image(display_name(file.path), std::move(file.content), find_isa, sources);
  const Target* wanted = request.input.target;
  if (wanted != nullptr && wanted->isa != image.isa) {
    throw Failure(ErrorCode::WrongTarget,
                  fmt::format("cannot use {}: it is for {}, not {}", quote_path(file.path), image.isa->name,
                              wanted->isa->name));
  }
  return image;
}

Image load_raw(const LoadRequest& request, Format format, InputFile file, Sources& sources,
               Diagnostics& diagnostics) {
  const Target* target =
      request.input.target != nullptr ? request.input.target : recognise_target(file.path, file.content);
  const Isa& isa = *(target != nullptr ? target : all_targets().data())->isa;
  const std::string name = display_name(file.path);
  if (format == Format::Sw) return read_sw(isa, name, std::move(file.content), sources);
  Image image;
  image.isa = &isa;
  image.octets.program =
      read_memory(isa, Memory::Program, format, name, std::move(file.content), sources, diagnostics);
  const Address origin = isa.memories.program.origin;
  if (isa.memories.program.in_blocks && image.cells(Memory::Program) > origin)
    image.blocks.push_back({origin, image.cells(Memory::Program) - origin});
  return image;
}

/// `program_format` is that of the program image, if that is a file of one memory.
Format format_of_data(const LoadRequest& request, const InputFile& file,
                      std::optional<Format> program_format) {
  if (program_format && (request.format || extension_of(file.path) == extension_of(request.paths[0])))
    return *program_format;
  const std::optional<Format> by_name = format_of_path(file.path);
  if (by_name == Format::Bin) return *by_name;
  return sniff_text_format(file.content).value_or(by_name.value_or(program_format.value_or(Format::Bin)));
}

void load_data(Image& image, InputFile file, Format format, Sources& sources, Diagnostics& diagnostics) {
  if (!image.isa->memories.data.loaded)
    throw UsageError(fmt::format("{} has no data image, so --data does not apply", image.isa->name));
  image.octets.data =
      read_memory(*image.isa, Memory::Data, format, file.path, std::move(file.content), sources, diagnostics);
  image.debug.lines.data.clear();
}

std::optional<Image> build_program(const Workspace& workspace, const LoadRequest& request,
                                   std::vector<InputFile> files, Sources& sources, Diagnostics& diagnostics) {
  Inputs inputs(workspace, request.input, sources, diagnostics);
  inputs.take(std::move(files));
  LinkOptions options = request.link;
  options.describe = true;
  std::optional<Image> image = inputs.link(options);
  if (image && !diagnostics.failed() && diagnostics.wants_optional()) inputs.check(*image, diagnostics);
  return image;
}

}  // namespace

std::optional<Image> load_program(const Workspace& workspace, const LoadRequest& request, Sources& sources,
                                  Diagnostics& diagnostics) {
  if (request.paths.empty()) throw UsageError("no input files");
  std::vector<InputFile> files;
  for (const std::string& path : request.paths) {
    files.push_back({path, has_source_extension(path)
                               ? read_input_file(workspace.files, path)
                               : workspace.files.read(path, limits::stored_file_octets)});
  }
  const std::string& path = request.paths[0];
  std::optional<Format> format =
      request.format ? request.format : format_of(path, files[0].content, request.input.accept_sources);
  // A file of bare numbers with no telling name is in the target's own format, where it has one.
  if (!request.format && (format == Format::Bin || format == Format::HexList) && !format_of_path(path) &&
      request.input.target != nullptr && request.input.target->format != Format::Bin) {
    format = request.input.target->format;
  }
  if (format && files.size() > 1) throw UsageError("an image comes alone; name its data image with --data");

  std::optional<Image> program;
  std::string data_path = request.data_path;
  if (!format) {
    program = build_program(workspace, request, std::move(files), sources, diagnostics);
    if (!program || diagnostics.failed()) return std::nullopt;
  } else if (format == Format::Elf) {
    program = load_elf(request, std::move(files[0]), sources);
  } else {
    program = load_raw(request, *format, std::move(files[0]), sources, diagnostics);
    if (data_path.empty() && program->isa->memories.data.loaded && path != "-" &&
        workspace.files.exists(data_path_for(path)))
      data_path = data_path_for(path);
  }
  if (format) {
    check_board_suits(request.input, target_of(*program->isa));
    program->board = request.board();
  }
  if (!data_path.empty()) {
    InputFile file{data_path, workspace.files.read(data_path, limits::stored_file_octets)};
    const Format data_format = format_of_data(request, file, format == Format::Elf ? std::nullopt : format);
    load_data(*program, std::move(file), data_format, sources, diagnostics);
  }
  for (const Memory memory : all_memories) {
    if (request.link.fitted[memory]) program->fitted[memory] = request.link.fitted[memory];
  }
  if (diagnostics.failed()) return std::nullopt;
  return program;
}

Outcome disassemble(const Workspace& workspace, DisassembleRequest request) {
  Outcome outcome(request.diagnostics);
  attempt(outcome.diagnostics, [&] {
    FileGuard guard(workspace.files);
    load_board(guard, request, outcome.sources, outcome.diagnostics);
    const std::optional<Image> image =
        load_program({guard, workspace.library_root}, request, outcome.sources, outcome.diagnostics);
    if (!image) return;
    const Target& target = target_of(*image->isa);
    const DisassembleFunction to_source =
        request.older_generation ? target.disassemble_older : target.disassemble;
    if (to_source == nullptr)
      throw UsageError("--older-drive does not apply to " + std::string(image->isa->name));
    guard.claim(request.output, OutputKind::Source);
    guard.write(std::array{Output{request.output, to_source(*image)}});
  });
  return outcome;
}

}  // namespace asmkit
