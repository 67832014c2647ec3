#include "platform/code_memory.hpp"
#include "test/support/differential.hpp"
#include "test/support/random_firmware.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

/// ASM_PROPERTY_SCALE multiplies the number of programs, and ASM_PROPERTY_SEED gives the first one's seed.
TEST(Engine, AgreesWithTheStepperOnRandomFirmware) {
  const std::uint64_t first = from_environment("ASM_PROPERTY_SEED", 0);
  const std::uint64_t programs = 100 * from_environment("ASM_PROPERTY_SCALE", 1);
  for (std::uint64_t seed = first; seed < first + programs; ++seed) {
    const RandomFirmware firmware = random_firmware(seed);
    ASSERT_EQ(find_disagreement(firmware.image, firmware.settings, seed), "") << "ASM_PROPERTY_SEED=" << seed;
  }
}

TEST(Engine, AgreesWithTheStepperOnCoresThatTalk) {
  const std::uint64_t first = from_environment("ASM_PROPERTY_SEED", 0);
  const std::uint64_t programs = 30 * from_environment("ASM_PROPERTY_SCALE", 1);
  for (std::uint64_t seed = first; seed < first + programs; ++seed) {
    const RandomFirmware firmware = random_firmware(seed, Sociability::Talkative);
    ASSERT_EQ(find_disagreement(firmware.image, firmware.settings, seed), "") << "ASM_PROPERTY_SEED=" << seed;
  }
}

TEST(Engine, SeveralCoresStopWithinARoundAtTheDebuggersCycleLimit) {
  constexpr std::uint64_t seed = 362;
  const RandomFirmware firmware = random_firmware(seed);
  ASSERT_EQ(firmware.settings.cores, 2);
  EXPECT_EQ(find_disagreement(firmware.image, firmware.settings, seed), "");
}

TEST(Engine, CoresThatAllWaitJustShortOfTheStepLimitStop) {
  constexpr std::uint64_t seed = 1026;
  const RandomFirmware firmware = random_firmware(seed, Sociability::Talkative);
  EXPECT_EQ(find_disagreement(firmware.image, firmware.settings, seed), "");
}

TEST(Engine, ALoneCoreTakesItsOwnWordAtOnce) {
  const Built built("16 seb .handler intset inten 7 intsend return :handler cv1 rot1 return");
  for (const Executor executor : all_executors) {
    const Json state = Json::parse(run_image(built.image.value(), {.executor = executor}).state);
    EXPECT_EQ(state["stop"], "return");
    EXPECT_EQ(state["dstack"], Json::array({7}));
  }
}

/// Code memory that takes only so many pieces of code.
template <int Pieces>
class SmallCodeMemory final : public CodeMemory {
 public:
  static std::unique_ptr<CodeMemory> make(std::size_t octets) {
    auto memory = std::make_unique<SmallCodeMemory>();
    memory->real_ = platform::make_code_memory(octets);
    return memory;
  }
  const void* add(ByteView code) override { return added_++ < Pieces ? real_->add(code) : nullptr; }

 private:
  std::unique_ptr<CodeMemory> real_;
  int added_ = 0;
};

TEST(Engine, GoesOnWhenCodeMemoryIsRefusedOrFull) {
  const Built built("12 calli:f return :f dup 2 bles:+ dup dec calli:f rot1 addi8:-2 calli:f add + return");
  const std::string expected = run_image(built.image.value(), {.executor = Executor::Stepper}).state;
  const MakeCodeMemory refuse = [](std::size_t /*octets*/) { return std::unique_ptr<CodeMemory>(); };
  for (const MakeCodeMemory make : {refuse, SmallCodeMemory<0>::make, SmallCodeMemory<4>::make}) {
    StringConsole console;
    const auto machine =
        target_of(*built.image->isa).make_machine(*built.image, console, {.engine = {make, 0, 0}});
    const Stop stop = run(*machine, console, {});
    EXPECT_EQ(machine->state_json(stop.kind), expected);
  }
}

TEST(Engine, ALargeProgramOfUnforeseeableBranchesIsCompiledOnce) {
#ifndef ASM_HAVE_ASMJIT
  GTEST_SKIP() << "this build makes no machine code";
#endif
  const Built built(R"(
    1 :top
    %repeat 3000 K
      calli:{f%[K]}
    %endrepeat
    jmpi:top
    %repeat 3000 K
      :{f%[K]} csli:7 dup andi:4 bz:+ addi:{(K + 1) * 2654435761 % 0x40000000} + return
    %endrepeat)");
  static int caches_made;
  caches_made = 0;
  const MakeCodeMemory count = [](std::size_t octets) {
    ++caches_made;
    return platform::make_code_memory(octets);
  };
  StringConsole console;
  const auto machine = target_of(*built.image->isa).make_machine(*built.image, console, {.engine = {count}});
  machine->run(12'000'000);
  EXPECT_EQ(machine->steps(), 12'000'000);
  EXPECT_EQ(caches_made, 1);
}

// Without these two, the comparisons above could pass by leaving all to the stepper.

TEST(Engine, GlidesOverWordsBetweenCores) {
  const Built built(
      "17 seb 8 .echo inceptp 500 loop:+ i0 intsend intrecv + return "
      ":echo 16 seb :again intrecv cv1 intsend bra:again %octets \"padding for a copy of eight words\"");
  StringConsole console;
  const auto machine =
      target_of(*built.image->isa)
          .make_machine(*built.image, console, options_for({.cores = 2, .executor = Executor::Native}));
  machine->run(20);
  EXPECT_GT(machine->glide(UINT64_MAX, never, {}).steps, 3000);
}

TEST(Engine, GlidesOverBusInstructionsUpToABreakpoint) {
  const Built built("0 seb 1000 loop:+ 65 intsend + nop nop");
  for (const Executor executor : {Executor::Threaded, Executor::Native}) {
    StringConsole console;
    const auto machine =
        target_of(*built.image->isa).make_machine(*built.image, console, options_for({.executor = executor}));
    const Address last = built.image->octets.program.size() - 1;
    EXPECT_EQ(machine->glide(UINT64_MAX, never, {.breakpoints = {last}}).steps, 2005);
    EXPECT_EQ(machine->pc(0), last);
    EXPECT_EQ(console.output(), std::string(1000, 'A'));
  }
}

}  // namespace
}  // namespace asmkit::testing
