#pragma once

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// One core's view of the devices and the other cores. Members throw Trap.
class Buses {
 public:
  Buses(System& system, CoreIndex index)
      : Buses(system, index,
              {system.cores[index].registers.dstack.top(), system.cores[index].registers.dstack.top(1)}) {}
  /// For translated code, whose dstack is not in memory: `operands` are its top words, top first.
  Buses(System& system, CoreIndex index, std::array<Word, 2> operands)
      : system_(system),
        index_(index),
        core_(system.cores[index]),
        r_(core_.registers),
        operands_(operands) {}

  /// Carries out an instruction that concerns buses. False if it has to wait.
  bool operate(Id id, Word& result);
  bool has_word(Word bus);
  /// Fills the conveyor slots whose answers to `expect` have come.
  void deliver_answers();
  /// False if no enabled bus has a word.
  bool start_handler();
  std::optional<unsigned> highest_with_word(BusMask buses);

 private:
  [[nodiscard]] Word top(std::size_t below = 0) const { return operands_[below]; }
  [[nodiscard]] Core* core_on(Word bus) const;
  /// What the core on that bus is sending to this one; null if nothing.
  [[nodiscard]] Offer* offer_on(Word bus, bool stream) const;
  [[nodiscard]] bool has_privilege_over(const Core& other) const;
  [[nodiscard]] std::vector<CoreIndex> selected_cores() const;
  Word take_word(unsigned bus);
  /// Tells the sender, which is on that bus, that this core has taken its words.
  void accept(Offer& offer, BusNumber bus);
  /// Puts the word on the conveyor, and then the bus.
  void receive_word(unsigned bus);
  [[nodiscard]] std::vector<Word> stream(Memory memory) const;
  /// Gives a device as many of the words as it is ready for, and returns how many that was.
  std::size_t deliver(BusNumber bus, std::span<const Word> words);
  /// False if the send is over already.
  bool open_offer(BusMask buses, std::span<const Word> words, bool as_stream);
  bool send(BusMask buses, std::span<const Word> words, bool as_stream);
  bool send_stream(Memory memory);
  void ask(BusNumber bus, Word word);
  bool expect();
  void store_stream(std::span<const Word> words);
  bool receive_from_device(Intake intake);
  bool receive_stream();
  void incept(Memory memory);
  void kill(CoreIndex victim);

  System& system_;
  CoreIndex index_;
  Core& core_;
  Registers& r_;
  std::array<Word, 2> operands_;
};

/// For when no core can go on. Skips to the next event that could help, but not past the limit. If there is
/// none, it waits for input if that could help, and otherwise stops the system.
void wait_or_stop(System& system, Cycle limit);

/// "the console (bus 0)", "core 2 (bus 18)".
std::string describe_buses(const System& system, BusMask buses);

}  // namespace asmkit::core0
