#pragma once

#include <deque>
#include <map>

#include "base/file_system.hpp"
#include "emu/run.hpp"

namespace asmkit {

/// Writes a run as a waveform in the Value Change Dump format, which GTKWave opens. It has each core's pc and
/// the top and depth of its dstack, and the words on each bus. Members throw Failure.
///
/// The file must be in order of time, but an instruction's results show only when it ends, and by then
/// another core may have begun one. So changes wait in a short queue, and the rest is written as it comes.
class Vcd final : public Observer {
 public:
  /// Becomes the machine's bus listener, for as long as it lives.
  Vcd(Machine& machine, const Board& board, std::unique_ptr<OutputFile> file);
  Vcd(const Vcd&) = delete;
  Vcd& operator=(const Vcd&) = delete;
  ~Vcd() override;

  void saw(const Event& event) override;
  void finish();

 private:
  using SignalIndex = std::size_t;
  /// Nothing is shown as "unknown".
  using Level = std::optional<std::uint64_t>;

  struct Signal {
    /// What the file calls it after its declaration.
    std::string code;
    std::size_t bits = 1;
    Level wanted{};
    Level written{};
  };
  struct Change {
    Cycle cycle = 0;
    SignalIndex signal = 0;
    Level level;
  };
  struct CoreSignals {
    SignalIndex pc = 0;
    SignalIndex top = 0;
    SignalIndex depth = 0;
    /// As its last event left them.
    std::optional<Address> last_pc{};
    StackTop last_stack{};
  };
  /// One direction of a bus.
  struct Lane {
    SignalIndex word = 0;
    SignalIndex strobe = 0;
    SignalIndex count = 0;
    std::uint64_t words = 0;
  };

  SignalIndex declare(std::string_view name, std::size_t bits, Level first);
  void declare_core(CoreIndex core);
  void declare_bus(BusNumber bus, std::string_view device_name);

  [[nodiscard]] Cycle present() const { return machine_.cycles().value_or(machine_.steps()); }
  /// Of several changes to one signal in one cycle, the last counts.
  void change(Cycle cycle, SignalIndex signal, Level level);
  void show_core(Cycle cycle, const CoreSignals& core);
  void show_word(const BusWord& crossed);

  [[nodiscard]] std::string time_of(Cycle cycle) const;
  void write_level(Signal& signal);
  void write_changes_before(Cycle end);
  void send();

  Machine& machine_;
  std::unique_ptr<OutputFile> file_;
  std::uint64_t clock_hz_;
  /// The file's unit of time is a second with this many decimal places.
  unsigned decimals_;
  std::vector<Signal> signals_;
  std::vector<CoreSignals> cores_;
  std::map<std::pair<BusNumber, BusWord::Direction>, Lane> lanes_;
  /// In order of time.
  std::deque<Change> queue_;
  /// The last cycle that has a time in the file.
  std::optional<Cycle> written_cycle_;
  std::string unwritten_;
  bool reader_has_gone_ = false;
};

}  // namespace asmkit
