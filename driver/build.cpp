#include "driver/build.hpp"

#include <algorithm>
#include <deque>

#include "base/paths.hpp"
#include "driver/board.hpp"
#include "driver/output_names.hpp"
#include "link/reports/reports.hpp"
#include "object/formats/stored_files.hpp"

namespace asmkit {
namespace {

/// Inputs that give one set of outputs: all of them in a link, or one source with -c.
struct Job {
  Job(const Workspace& workspace, const InputOptions& options, Sources& sources, Diagnostics& diagnostics)
      : inputs(workspace, options, sources, diagnostics) {}

  Inputs inputs;
  OutputNames names;
  bool failed = false;
};

class Builder {
 public:
  Builder(const Workspace& workspace, BuildRequest request, Outcome& outcome)
      : guard_(workspace.files),
        workspace_{guard_, workspace.library_root},
        request_(std::move(request)),
        sources_(outcome.sources),
        diagnostics_(outcome.diagnostics) {
    board_is_sound_ = load_board(guard_, request_, sources_, diagnostics_);
    const auto& [program_size, data_size] = request_.link.fitted;
    const bool to_elf = request_.format
                            ? request_.format == Format::Elf
                            : !request_.outputs.empty() && format_of_path(request_.outputs[0]) == Format::Elf;
    request_.link.describe = wants_check() || to_elf || !request_.listing.empty();
    request_.input.assemble.record_lines = request_.object_only || request_.link.describe ||
                                           request_.link.relax || request_.link.gc_sections || program_size ||
                                           data_size || has_stored_input();
    for (const std::string& path : request_.paths) guard_.protect(path);
    for (const std::string& path : request_.other_inputs) guard_.protect(path);
  }

  void build() {
    // Nothing is written until every input is read, so that no output can replace one.
    const bool outputs_are_safe = attempt(diagnostics_, [this] {
      claim_named_outputs(request_, guard_);
      read_jobs(diagnostics_);
      guard_.check();
      for (const Job& job : jobs_) claim_derived_outputs(request_, job.names, guard_);
    });
    if (!outputs_are_safe) return;
    for (const Job& job : jobs_)
      attempt(diagnostics_, [&] { request_.object_only ? write_object_of(job) : link_and_write(job); });
    if (diagnostics_.failed()) {
      guard_.remove_old_outputs([this](const std::string& path) {
        return std::ranges::any_of(jobs_,
                                   [&](const Job& job) { return job.inputs.may_have_overlooked(path); });
      });
    }
  }

  /// For -M.
  void write_rules_alone() {
    guard_.claim(request_.depfile.path, OutputKind::Report);
    Diagnostics found({}, 0);
    read_jobs(found);
    // With -MG, errors may come only from the lack of a file that is yet to be made, so the real build must
    // tell.
    const bool excused = request_.input.missing_is_empty && std::ranges::any_of(jobs_, [](const Job& job) {
                           return job.inputs.missed_a_file();
                         });
    for (const Diagnostic& each : found.all()) {
      if (each.severity == Severity::Error && (!excused || !each.range.start.known())) diagnostics_.add(each);
    }
    if (diagnostics_.failed()) return;
    std::string rules;
    for (const Job& job : jobs_) rules += rule_of(job, "");
    guard_.write(std::array{Output{request_.depfile.path, rules}});
  }

 private:
  [[nodiscard]] bool wants_check() const {
    return request_.stack_usage || !request_.map.empty() || diagnostics_.wants_optional();
  }

  /// The sources must then record their constants, to be compared with those of the objects.
  [[nodiscard]] bool has_stored_input() const {
    return !request_.input.libraries.empty() ||
           (request_.paths.size() > 1 && !std::ranges::all_of(request_.paths, has_source_extension));
  }

  void read_job(std::span<const std::string> paths, Diagnostics& diagnostics) {
    const std::size_t errors_before = diagnostics.error_count();
    Job& job = jobs_.emplace_back(workspace_, request_.input, sources_, diagnostics);
    job.inputs.read(paths);
    for (const std::string& path : job.inputs.embedded()) guard_.protect(path);
    job.names = name_outputs(request_, job.inputs, paths[0], guard_);
    job.failed = !board_is_sound_ || diagnostics.error_count() > errors_before;
  }

  void read_jobs(Diagnostics& diagnostics) {
    if (!request_.object_only) return read_job(request_.paths, diagnostics);
    std::set<std::string> seen;
    for (const std::string& path : request_.paths) {
      if (seen.insert(simplify_path(path)).second) read_job({&path, 1}, diagnostics);
    }
  }

  [[nodiscard]] std::string rule_of(const Job& job, const std::string& data_image) const {
    const std::vector<std::string> outputs =
        request_.outputs.empty() ? std::vector{job.names.primary} : request_.outputs;
    return rule_for(request_.depfile, outputs, data_image, job.inputs, guard_);
  }

  void write_object_of(const Job& job) {
    if (job.failed) return;
    if (job.inputs.objects().empty())
      throw Failure(ErrorCode::Usage,
                    "-c takes sources, and " + quote_path(job.inputs.named().at(0)) + " is an archive");
    std::vector<Output> outputs;
    outputs.push_back({job.names.primary, write_object(job.inputs.objects()[0], sources_)});
    if (!job.names.depfile.empty()) outputs.push_back({job.names.depfile, rule_of(job, "")});
    guard_.write(outputs);
  }

  void link_and_write(const Job& job) {
    std::optional<Image> image = job.inputs.link(request_.link);
    if (!image || diagnostics_.failed()) return;
    const std::string stack_usage = wants_check() ? job.inputs.check(*image, diagnostics_).stack_usage : "";
    if (diagnostics_.failed()) return;

    std::vector<Output> reports;
    if (!request_.map.empty()) {
      reports.push_back({request_.map, write_map(*image, sources_) + "\n" + stack_usage +
                                           timing_table(job.inputs.time_routines(*image), *image)});
    }
    if (!request_.listing.empty()) reports.push_back({request_.listing, write_listing(*image, sources_)});
    if (request_.stack_usage) reports.push_back({"-", stack_usage});
    if (request_.strip) image->debug = {};

    std::vector<Output> outputs = image_files(*image, job.names);
    if (const std::string& depfile = job.names.depfile; !depfile.empty()) {
      const bool has_unnamed_data = outputs.size() == 2 && request_.outputs.size() < 2;
      const std::string rule = rule_of(job, has_unnamed_data ? job.names.data : "");
      reports.push_back({depfile, rules_to_keep(request_.depfile, depfile, rule, job.inputs, guard_) + rule});
    }
    std::ranges::move(reports, std::back_inserter(outputs));
    guard_.write(outputs);
  }

  [[nodiscard]] std::vector<Output> image_files(const Image& image, const OutputNames& names) const {
    const Padding padding{request_.pad, request_.link.fill};
    std::vector<Output> files;
    if (names.format == Format::Elf) {
      if (request_.pad)
        throw UsageError("--pad does not apply to an ELF image, which records the memories' sizes");
      files.push_back({names.primary, write_elf_image(image, sources_)});
      return files;
    }
    files.push_back({names.primary, write_memory(image, Memory::Program, names.format, padding)});
    if (!names.copy.empty()) files.push_back({names.copy, files[0].content});
    const bool has_data = image.cells(Memory::Data) > 0;
    if (names.data.empty() && has_data && !is_null_device(names.primary)) {
      throw Failure(ErrorCode::Usage,
                    "this program has a data image, which cannot go beside " + quote_path(names.primary),
                    "name it with a second -o");
    }
    // An old data image is emptied, or it would be loaded with this program.
    const bool data_is_wanted = has_data || request_.outputs.size() == 2 ||
                                (request_.pad && image.fitted.data) || guard_.exists(names.data);
    if (!names.data.empty() && data_is_wanted)
      files.push_back({names.data, write_memory(image, Memory::Data, names.data_format, padding)});
    return files;
  }

  FileGuard guard_;
  Workspace workspace_;
  BuildRequest request_;
  Sources& sources_;
  Diagnostics& diagnostics_;
  std::deque<Job> jobs_;
  bool board_is_sound_ = true;
};

/// As in GCC, -M gives a rule for each source's object, on standard output or in a .d file that -o names. Any
/// other -o is the rule's target, and is not touched.
void settle_rules_alone(BuildRequest& request) {
  DepfileOptions& depfile = request.depfile;
  if (depfile.path.empty() && request.outputs.size() == 1 && extension_of(request.outputs[0]) == ".d")
    depfile.path = std::exchange(request.outputs, {})[0];
  if (depfile.path.empty()) depfile.path = "-";
  if (request.outputs.empty() && request.input.accept_sources) request.object_only = true;
}

void check_usage(const BuildRequest& request) {
  if (request.paths.empty()) throw UsageError("no input files");
  if (request.input.missing_is_empty && !request.depfile.alone)
    throw UsageError("-MG needs -M: a build cannot do without its files");
  if (!request.object_only) return;
  if (request.paths.size() > 1 &&
      (!request.outputs.empty() || (!request.depfile.path.empty() && !request.depfile.alone)))
    throw UsageError("-c makes an object of each source, so with several there can be no -o or -MF");
  if (!request.map.empty() || !request.listing.empty())
    throw UsageError("--map and --listing show final addresses, so they belong to the link, not to -c");
}

}  // namespace

Outcome build(const Workspace& workspace, BuildRequest request) {
  check_usage(request);
  const bool rules_alone = request.depfile.alone;
  if (rules_alone) settle_rules_alone(request);
  if (request.object_only) request.input.libraries.clear();
  Outcome outcome(request.diagnostics);
  Builder builder(workspace, std::move(request), outcome);
  attempt(outcome.diagnostics, [&] { rules_alone ? builder.write_rules_alone() : builder.build(); });
  return outcome;
}

}  // namespace asmkit
