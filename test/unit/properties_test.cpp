#include <rapidcheck.h>

#include <regex>

#include "object/formats/image_reader.hpp"
#include "object/formats/stored_files.hpp"
#include "test/support/differential.hpp"
#include "test/support/fuzz_targets.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

template <typename Property>
void expect_always(int cases, Property property) {
  rc::detail::TestParams parameters;
  parameters.seed = from_environment("ASM_PROPERTY_SEED", 20160806);
  parameters.maxSuccess = cases * static_cast<int>(from_environment("ASM_PROPERTY_SCALE", 1));
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << report.str();
}

std::size_t below(std::size_t limit) {
  return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, limit));
}

std::string one_of(std::string_view choices) {
  const auto all = words_of(choices);
  return std::string(all[below(all.size())]);
}

Image random_image() {
  Image image;
  image.isa = all_targets()[below(2)].isa;
  for (const Memory memory : all_memories) {
    Bytes& octets = image.octets[memory];
    for (std::size_t count = below(200); count > 0; --count) {
      octets.insert(octets.end(), below(30) == 0 ? below(80) : 1,
                    static_cast<std::uint8_t>(below(below(3) == 0 ? 4 : 256)));
    }
    octets.resize(image.cells(memory) * image.isa->cell_octets(memory));
  }
  return image;
}

/// Random programs that end, leave the dstack as deep as they found it, and never compute with an address.
class ProgramMaker {
 public:
  /// Each is a section, or a file.
  std::vector<std::string> parts(bool with_far_branches) {
    far_ = with_far_branches;
    std::vector<std::string> made = {"0 read nop 1 read 0 seb 1 -2 70000 0x80000000 " + block(0, 3) +
                                     " return\n"};
    for (std::size_t routine = 1; routine < routines; ++routine) {
      made.push_back(fmt::format("%section s{0}\n:f{0} {1} {2} :d{0} ${0}\n", routine, block(routine, 2),
                                 routine + 1 == routines ? "return" : one_of("return return nop")));
    }
    return made;
  }

 private:
  static constexpr std::size_t routines = 5;

  static std::string push() {
    return one_of(
        "0 1 -1 5 31 32 127 128 -129 40000 0x7FFFFFFF imm8:3 imm16:-2 dup dup copy1 copy2 copy3 i0 i0 i1 "
        "get1 index2:9 cv0 cv1 read0:1 read1:-3 rareadi2:4");
  }
  static std::string binary() { return one_of("add add sub and or xor lsl lsr asr csl csr"); }

  std::string block(std::size_t routine, int depth) {
    std::string text;
    for (std::size_t count = 1 + below(5); count > 0; --count) text += statement(routine, depth) + " ";
    return text;
  }

  std::string statement(std::size_t routine, int depth) {
    const std::string label = fmt::format("l{}", labels_++);
    const std::size_t later = routine + 1 + below(routines - routine);
    switch (below(depth > 0 ? 13 : 8)) {
      case 0: return push() + " " + binary();
      case 1:
        return one_of(
            "inc dec inv carry borrow addi8:-3 addi:99999 subi:7 lsli:3 lsli:-5 csli:9 asri:2 andi:0xFF0F "
            "ori:5 xori:-9 rot1 rot2 rot3 nop reads raread1 move0:5");
      case 2: return push() + " " + push() + " " + binary() + " xor";
      case 3:
        return push() + " " +
               one_of("set1 set2 writepst0:1 writepre0:-2 rawritei1:3 rewritei2:1 read reread0 drop intsend");
      case 4: return push() + " " + push() + " " + one_of("write rawrite1 rewrite0 ddrop");
      case 5: return later == routines ? "push1 pop2" : fmt::format("$d{} reads add", later);
      case 6:
        return later == routines ? "nop"
                                 : (below(3) == 0 ? fmt::format(".f{} call", later)
                                                  : fmt::format("{}:f{}", one_of("calli callri"), later));
      case 7: return fmt::format("dup writepori:{{.{0} + 1}} nop :{0} 0 add", label);
      case 8:
        return fmt::format("{0} loop:{1} {2} {3} :{1} nop", below(5), label, block(routine, depth - 1),
                           one_of("nop inc inc break continue"));
      case 9:
        return fmt::format("{0} {1} {2}:{3} {4} :{3}", push(), push(),
                           one_of("beq bne bles bleq blesu blequ"), label, block(routine, depth - 1));
      case 10:
        return fmt::format("{0}:{1} {2} :{1}", one_of("bc bnc bo bno bra jmpi"), label,
                           block(routine, depth - 1));
      case 11:
        return fmt::format("{0} {1}:{2} {3} :{2}", push(), one_of("bz bnz"), label,
                           block(routine, depth - 1));
      default: return far_ ? fmt::format("jmpi:{0} pfill:0,20000 :{0}", label) : "nop";
    }
  }

  std::size_t labels_ = 0;
  bool far_ = false;
};

std::string in_one_file(const std::vector<std::string>& parts) {
  std::string all;
  for (const std::string& part : parts) all += part;
  return all;
}

/// All that a program computes, without the counts and addresses that a layout decides.
std::string behaviour(const Built& built) {
  RC_ASSERT(built.messages == std::string());
  const Ran ran = run_image(*built.image);
  Json state = Json::parse(ran.state);
  state.erase("pc");
  state.erase("steps");
  state.erase("cycles");
  return state.dump() + ran.output;
}

TEST(Properties, DisassemblyReassemblesExactly) {
  expect_always(200, [] {
    const Image image = random_image();
    const Built again(target_of(*image.isa).disassemble(image), {std::string(image.isa->name)});
    RC_ASSERT(again.program() == to_hex(image.octets.program));
    RC_ASSERT(again.data() == to_hex(image.octets.data));
  });
}

TEST(Properties, DisassemblyWithSymbolsReassemblesExactly) {
  expect_always(40, [] {
    const Built built(ProgramMaker().parts(false));
    RC_ASSERT(Built(all_targets()[0].disassemble(built.image.value())).image.value().octets ==
              built.image->octets);
  });
}

TEST(Properties, EveryReadableFormatHoldsTheSameImage) {
  expect_always(40, [] {
    const Image image = random_image();
    RC_PRE(image.cells(Memory::Program) > 0);  // the text formats refuse an empty program
    Sources sources;
    Diagnostics diagnostics;
    RC_ASSERT(read_elf_image("a", write_elf_image(image, sources), find_isa, sources).octets == image.octets);
    for (const Format format : {Format::Bin, Format::BinBigEndian, Format::HexList, Format::Ihex,
                                Format::IhexWords, Format::Srec}) {
      for (const Memory memory : all_memories) {
        RC_ASSERT(read_memory(*image.isa, memory, format, "a", write_memory(image, memory, format), sources,
                              diagnostics) == image.octets[memory]);
      }
    }
  });
}

TEST(Properties, SplittingASourceIntoObjectsChangesNothing) {
  expect_always(60, [] {
    const std::vector<std::string> parts = ProgramMaker().parts(false);
    Settings settings;
    settings.link.relax = below(2) == 1;
    Built split_up(parts, settings);
    std::vector<Object> objects;
    for (const Object& object : split_up.objects)
      objects.push_back(
          read_object("a.o", write_object(object, split_up.sources), find_isa, split_up.sources));
    Diagnostics diagnostics;
    RC_ASSERT(link(*objects[0].isa, objects, {}, settings.link, diagnostics).octets ==
              Built(in_one_file(parts), settings).image.value().octets);
  });
}

TEST(Properties, RelaxingKeepsWhatAProgramComputes) {
  expect_always(100, [] {
    const std::string source = in_one_file(ProgramMaker().parts(true));
    Settings settings{below(4) == 0 ? "core0-64" : "core0"};
    const Built plain(source, settings);
    settings.link.relax = true;
    const Built relaxed(source, settings);
    RC_PRE(relaxed.messages.find("loop length") == std::string::npos);  // no form of `loop` reaches further
    const std::string computed = behaviour(relaxed);
    // Where a branch is out of reach, the same program without its padding is the reference.
    const std::string near = std::regex_replace(source, std::regex("pfill:0,20000"), "");
    RC_ASSERT(computed == behaviour(Built(near, {settings.target})));
    if (plain.ok()) RC_ASSERT(relaxed.image->octets.program.size() < plain.image->octets.program.size());
  });
}

TEST(Properties, CollectingKeepsWhatAProgramComputes) {
  expect_always(100, [] {
    // These programs store to computed data addresses, so their data stays where it is.
    const std::string source = std::regex_replace(in_one_file(ProgramMaker().parts(false)),
                                                  std::regex(R"(:d\d \$\d)"), "\n%section data keep\n$&");
    Settings settings;
    settings.link.gc_sections = true;
    RC_ASSERT(behaviour(Built(source, settings)) == behaviour(Built(source)));
  });
}

TEST(Properties, TheEngineAgreesWithTheStepperOnPrograms) {
  expect_always(300, [] {
    const Built built(ProgramMaker().parts(false), {below(3) == 0 ? "core0-64" : "core0"});
    const RunSettings settings{.max_steps = below(2) == 0 ? below(600) : 100000};
    RC_ASSERT(find_disagreement(built.image.value(), settings, below(1000)) == std::string());
  });
}

TEST(Properties, TheEngineAgreesWithTheStepperOnBoards) {
  expect_always(300, [] {
    // The handler changes the flags and logs the moment, so an interrupt that is one instruction late shows.
    std::vector<std::string> parts = ProgramMaker().parts(false);
    parts[0] = fmt::format(
        "0 0 {} 0 set .handler intset inten 8 loop:turns calli:program ddrop ddrop {} :turns return\n"
        ":handler 5 seb cv1 intsend dup inc intsend 0 seb return\n:program {}",
        below(128) & 0x71, one_of("nop nop intwait intrecv"), parts[0]);
    const Built built(parts, {below(3) == 0 ? "core0-64" : "core0"});
    const RunSettings settings{.input = repeated("ab", below(12)),
                               .max_steps = below(3) == 0 ? below(2000) : 20000,
                               .cores = 1 + below(2),
                               .board = busy_board(below(100000)),
                               .max_cycles = below(2) == 0 ? below(3000) : never};
    RC_ASSERT(find_disagreement(built.image.value(), settings, below(1000)) == std::string());
  });
}

TEST(Properties, TheEngineAgreesWithTheStepperOnOctets) {
  const FuzzTarget& emulator = *std::ranges::find(fuzz_targets(), "emulator", &FuzzTarget::name);
  expect_always(400, [&] {
    std::string input = static_cast<char>(below(32) + 64 * below(2)) + repeated("\x94\x09", 30);
    emulator.feed(input.append(as_text(random_image().octets.program)));
  });
}

}  // namespace
}  // namespace asmkit::testing
