#include <cstdlib>

#include "test/unit/helpers.hpp"
#include "test/unit/layout_program_maker.hpp"

namespace asmkit::testing {
namespace {

struct LinkedRun {
  /// What it printed, how it stopped and its dstack; or the linker's first message.
  std::string result;
  bool ended_well = false;
  std::size_t octets = 0;
};

LinkedRun link_and_run(const LayoutProgram& program, const Built& built, bool relax, bool gc_sections) {
  const std::span<const Object> objects = built.objects;
  const std::span<const Object> members = objects.last(program.members);
  const std::vector<Archive> archives = {{{members.begin(), members.end()}}};
  LinkOptions options;
  options.relax = relax;
  options.gc_sections = gc_sections;
  options.describe = true;
  Diagnostics diagnostics;
  const Image image =
      link(*objects[0].isa, objects.first(objects.size() - program.members), archives, options, diagnostics);
  if (!diagnostics.all().empty()) return {diagnostics.all()[0].message};
  const Ran ran = run_image(image, {.max_steps = 100'000, .executor = Executor::Stepper});
  LinkedRun run{ran.output + " " + dstack_of(ran) + (ran.stop.normal() ? "" : ran.stop.cause),
                ran.stop.normal()};
  for (const ImageSection& section : image.debug.sections)
    run.octets += section.dropped
                      ? 0
                      : static_cast<std::size_t>(section.extent.program.size + section.extent.data.size);
  return run;
}

std::string show_files(const LayoutProgram& program) {
  std::string text =
      fmt::format("for {}; the last {} files are archive members\n", program.target, program.members);
  for (std::size_t i = 0; i < program.files.size(); ++i)
    text += fmt::format("=== {}.s\n{}\n", i, program.files[i]);
  return text;
}

/// ASM_PROPERTY_SCALE multiplies the number of programs, and ASM_PROPERTY_SEED gives the first one's seed.
TEST(Properties, ProgramsThatRelyOnDistancesSurviveRelaxingAndCollecting) {
  const std::uint64_t first_seed = from_environment("ASM_PROPERTY_SEED", 1);
  const std::uint64_t count = 150 * from_environment("ASM_PROPERTY_SCALE", 1);
  std::uint64_t relaxed_smaller = 0;
  std::uint64_t collected_smaller = 0;
  for (std::uint64_t i = 0; i < count; ++i) {
    const LayoutProgram program = make_layout_program(first_seed + i);
    SCOPED_TRACE(fmt::format("ASM_PROPERTY_SEED={}, {}", first_seed + i, show_files(program)));
    const Built built(program.files, {program.target});
    ASSERT_EQ(built.messages, "");
    const LinkedRun plain = link_and_run(program, built, false, false);
    ASSERT_TRUE(plain.ended_well) << plain.result;
    const LinkedRun relaxed = link_and_run(program, built, true, false);
    const LinkedRun collected = link_and_run(program, built, false, true);
    ASSERT_EQ(relaxed.result, plain.result) << "with --relax";
    ASSERT_EQ(collected.result, plain.result) << "with --gc-sections";
    ASSERT_EQ(link_and_run(program, built, true, true).result, plain.result) << "with both";
    relaxed_smaller += relaxed.octets < plain.octets ? 1 : 0;
    collected_smaller += collected.octets < plain.octets ? 1 : 0;
  }
  // A linker that kept everything would pass the rest.
  EXPECT_GT(relaxed_smaller, count / 2);
  EXPECT_GT(collected_smaller, count / 3);
}

}  // namespace
}  // namespace asmkit::testing
