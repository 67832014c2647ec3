#include "driver/targets.hpp"
#include "test/unit/helpers.hpp"

// What only a caller of Machine can see. What a user sees of devices is tested in test/cases/devices.

namespace asmkit::testing {
namespace {

using ::testing::ElementsAre;

constexpr std::uint64_t most_steps = 10000;

/// A program on a machine that has yet to run.
struct Bench {
  explicit Bench(const std::string& source, const MachineOptions& options = {}, std::string input = {})
      : built(source),
        console(std::move(input)),
        machine(target_of(*built.image.value().isa).make_machine(*built.image, console, options)) {}

  [[nodiscard]] Address address_of(std::string_view label) const {
    return built.image->debug.find_symbol(label)->address.program;
  }

  Built built;
  StringConsole console;
  std::unique_ptr<Machine> machine;
};

std::vector<std::uint64_t> words_on(const Machine& machine, BusNumber bus) {
  std::vector<std::uint64_t> words;
  for (const TimedWord& each : machine.words_sent(bus).kept) words.push_back(each.word);
  return words;
}

TEST(Devices, ACloneAndARunInSlicesEndAsTheWholeRunDoes) {
  MachineOptions options;
  options.board.clock_hz = 1000;
  options.board.buses[0].baud = 300;
  options.board.buses[4] = {.type = DeviceType::Timer, .period = 71};
  options.board.buses[5] = {.type = DeviceType::Port, .events = {{50, 7}, {50, 8}}};
  const std::string source =
      "0x31 0 set .h intset inten 3 loop:+ intwait + return\n:h 0x21 0 set cv1 intsend return";
  const Bench whole(source, options, "abcdef");
  whole.machine->run(most_steps);
  ASSERT_TRUE(whole.machine->stop());
  const std::string expected = whole.machine->state_json(StopKind::Return);

  const Bench sliced(source, options, "abcdef");
  for (Cycle limit = 0; !sliced.machine->stop(); limit += 5) {
    sliced.machine->run_until(most_steps, limit);
    const std::unique_ptr<Machine> copy = sliced.machine->clone();
    copy->run(most_steps);
    ASSERT_EQ(copy->state_json(StopKind::Return), expected) << limit;
  }
  EXPECT_EQ(sliced.machine->state_json(StopKind::Return), expected);
}

TEST(Devices, ClonesThatPartKeepTheirOwnLogs) {
  const Bench bench("9 seb 1 intsend intrecv cv1 intsend", {.spare_buses_are_ports = true});
  bench.machine->run(most_steps);
  ASSERT_EQ(bench.machine->stop()->kind, StopKind::Deadlock);
  const std::unique_ptr<Machine> copy = bench.machine->clone();
  bench.machine->inject_word(9, 2);
  copy->inject_word(9, 3);
  bench.machine->run(most_steps);
  copy->run(most_steps);
  EXPECT_THAT(words_on(*bench.machine, 9), ElementsAre(1, 2));
  EXPECT_THAT(words_on(*copy, 9), ElementsAre(1, 3));
}

TEST(Devices, AnyBusCanBeMadeToInterrupt) {
  for (const BusNumber bus : {0U, 1U, 2U, 7U, 16U}) {
    const Bench bench("-1 0 set .h intset inten nop return :h cv0 cv1 return");
    EXPECT_FALSE(bench.machine->can_be_interrupted(0, bus));
    bench.machine->run(6);
    EXPECT_TRUE(bench.machine->can_be_interrupted(0, bus));
    bench.machine->inject_word(bus, 99);
    bench.machine->run(most_steps);
    EXPECT_THAT(bench.machine->operand_words(0), ElementsAre(bus, 99));
  }
}

TEST(Devices, TheListenerHearsEachWordWithItsCycle) {
  const Bench bench("0 seb intrecv cv1 inc intsend", {}, "a");
  std::vector<std::string> heard;
  bench.machine->listen_to_buses([&heard](const BusWord& each) {
    const bool inward = each.direction == BusWord::Direction::ToCore;
    heard.push_back(fmt::format("{}: {} {} {}", each.cycle, each.word, inward ? "from" : "to", each.bus));
  });
  bench.machine->clone()->run(most_steps);
  bench.machine->run(most_steps);
  EXPECT_THAT(heard, ElementsAre("2: 97 from 0", "5: 98 to 0"));
}

TEST(Edits, ARoutineCanBeCalledAfterTheProgramHasEnded) {
  const Bench bench("5 return :twice dup add return");
  Machine& machine = *bench.machine;
  machine.run(most_steps);
  machine.push_operand(0, 21);
  machine.begin_call(0, bench.address_of("twice"));
  while (machine.call_depth(0) > 0) ASSERT_TRUE(machine.step());
  EXPECT_EQ(machine.pop_operand(0), 42);
  EXPECT_THAT(machine.operand_words(0), ElementsAre(5));
}

TEST(Edits, TheEngineSeesAChangeToTheProgram) {
  const Bench bench("0 :again addi8:1 bra:again");
  bench.machine->run(201);
  bench.machine->write_cell(0, Memory::Program, bench.address_of("again") + 1, 3);
  bench.machine->run(401);
  EXPECT_EQ(bench.machine->stack_top(0).word, 400);
}

TEST(Edits, WhatCannotBeDoneIsRefused) {
  const Bench bench("nop");
  Machine& machine = *bench.machine;
  const std::string before = machine.state_json(StopKind::End);
  EXPECT_THROW(machine.pop_operand(0), Failure);
  EXPECT_THROW(machine.push_operand(0, std::uint64_t{1} << 32), Failure);
  EXPECT_THROW(machine.write_register(0, "top", 1), Failure);
  EXPECT_THROW(machine.write_register(0, "carry", 2), Failure);
  EXPECT_THROW(machine.write_register(0, "cycles", 2), Failure);
  EXPECT_THROW(machine.write_cell(0, Memory::Program, 0, 256), Failure);
  EXPECT_THROW(machine.write_cell(0, Memory::Data, 1 << 16, 1), Failure);
  EXPECT_THROW(machine.begin_call(0, 500), Failure);
  EXPECT_THROW(machine.inject_word(32, 0), Failure);
  EXPECT_EQ(machine.state_json(StopKind::End), before);
  EXPECT_EQ(machine.call_depth(0), 0);
}

}  // namespace
}  // namespace asmkit::testing
