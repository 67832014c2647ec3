#include "emu/tml/drive.hpp"

#include <fmt/format.h>

#include "emu/state_format.hpp"
#include "emu/tml/arithmetic.hpp"
#include "emu/tml/built_ins.hpp"
#include "emu/tml/machine.hpp"

namespace asmkit::tml {
namespace {

/// A drive reports a mistake in a status register, and runs on.
struct StatusBit {
  Place place;
  Word mask;
};
constexpr StatusBit calls_active{built_in::status, 1 << 8};
constexpr StatusBit calls_refused{built_in::status, 1 << 7};
constexpr StatusBit stack_overflow{built_in::error_details, 1 << 0};
constexpr StatusBit stack_underflow{built_in::error_details, 1 << 1};
constexpr StatusBit command_error{built_in::errors, 1 << 14};

void set_status(Memories& memories, const StatusBit& bit, bool level = true) {
  memories.set(bit.place, (memories.get(bit.place) & ~bit.mask) | (level ? bit.mask : 0));
}

bool satisfies(std::string_view condition, std::int64_t value) {
  if (value == 0) return condition == "EQ" || condition == "LEQ" || condition == "GEQ";
  if (value < 0) return condition == "NEQ" || condition == "LT" || condition == "LEQ";
  return condition == "NEQ" || condition == "GT" || condition == "GEQ";
}

Word program_start() { return static_cast<Word>(isa.memories.program.origin); }

}  // namespace

Drive::Drive(const Image& image, Console& console, const MachineOptions& options)
    : console_(&console),
      on_notice_(options.on_notice),
      setup_(std::make_shared<const Setup>(image, options)),
      memories_(image),
      motion_(setup_, memories_),
      ip_(program_start()) {}

std::optional<Event> Drive::execute() {
  std::optional<Event> event;
  if (loop_watch_.sample_is_due()) {
    pass_sample();
    loop_watch_.let_sample_pass(fingerprint());
  } else {
    event = run_statement();
  }
  pass_on_remarks();
  return event;
}

std::optional<Event> Drive::run_statement() {
  if (!memories_.holds_program(ip_))
    give_up(StopKind::Fault,
            fmt::format("there is no program at 0x{:04X}; is an END or a RET missing?", ip_));
  const auto instruction = memories_.fetch(ip_, setup_->generation);
  if (!instruction) {
    give_up(StopKind::Fault, fmt::format("the word {:04X} is no instruction that we know, or is cut short",
                                         memories_.word(Memory::Program, ip_)));
  }
  const Form& form = *instruction->form;
  if (form.id == Id::End) return end();
  if (form.id == Id::Wait && !wait_is_over(*instruction)) {
    pass_sample();
    loop_watch_ = {};
    return std::nullopt;
  }
  const std::optional<Word> target = perform(*instruction);
  const Event event{0, ip_, true, target.has_value()};
  ip_ = target.value_or(static_cast<Word>(ip_ + form.size()));
  loop_watch_.saw_statement(setup_->is_timed || reads_inputs_ || motion_.log().count() > 0);
  if (ip_ <= event.address) loop_watch_.saw_backward_jump(fingerprint());
  return event;
}

std::optional<Event> Drive::end() {
  if (setup_->runs_to_limit && motion_.time() < setup_->time_limit) {
    pass_sample();
    return std::nullopt;
  }
  const Axis& axis = motion_.axis();
  if (!setup_->runs_to_limit && !motion_.is_off() && (!axis.is_complete() || axis.speed() != 0)) {
    motion_.remark({ip_, "the run ends here, but the axis has not come to rest",
                    "a drive would let it go on; to see that, give --run-for TIME"});
  }
  print_variables();
  finish(StopKind::End);
  return Event{0, ip_};
}

std::optional<Word> Drive::perform(const Instruction& instruction) {
  const Form& form = *instruction.form;
  if (form.id == Id::Divide && memories_.variable(instruction, 'f') == 0)
    give_up(StopKind::Fault, "division by zero");
  if (is_arithmetic(form.id)) {
    compute(instruction, memories_);
    return std::nullopt;
  }
  switch (form.id) {
    case Id::Nop:
    case Id::Begin:
    case Id::Wait: return std::nullopt;
    case Id::Goto:
    case Id::Call:
    case Id::Calls:
      if (form.has('v') && !satisfies(form.condition, memories_.variable(instruction, 'v')))
        return std::nullopt;
      return transfer(instruction, static_cast<Word>(form.has('p') ? memories_.variable(instruction, 'p')
                                                                   : instruction['t']));
    case Id::Function: return call_function(instruction);
    case Id::Abort: return cancelable_ ? std::optional(unwind(*cancelable_)) : std::nullopt;
    case Id::Ret:
    case Id::ReturnFromInterrupt:
      if (!stack_.empty()) return unwind(stack_.size() - 1);
      set_status(memories_, stack_underflow);
      return std::nullopt;
    case Id::ReadInputs:
      reads_inputs_ = true;
      memories_.store(Memory::Data, instruction['d'], false, inputs_named_by(instruction, memories_));
      return std::nullopt;
    case Id::Reset:
      motion_.obey(instruction, ip_, memories_);
      stack_.clear();
      cancelable_.reset();
      return program_start();
    default: motion_.obey(instruction, ip_, memories_); return std::nullopt;
  }
}

std::optional<Word> Drive::transfer(const Instruction& instruction, Word target) {
  const Form& form = *instruction.form;
  if (form.id == Id::Goto) return target;
  const bool is_cancelable = form.id != Id::Call;
  const bool is_second = is_cancelable && cancelable_;
  if (is_second || stack_.size() == setup_->stack_words) {
    set_status(memories_, command_error);
    set_status(memories_, is_second ? calls_refused : stack_overflow);
    return std::nullopt;
  }
  if (is_cancelable) {
    cancelable_ = stack_.size();
    set_status(memories_, calls_active);
  }
  stack_.push_back(static_cast<Word>(ip_ + form.size()));
  return target;
}

std::optional<Word> Drive::call_function(const Instruction& instruction) {
  motion_.obey(instruction, ip_, memories_);
  const auto table = static_cast<Word>(memories_.get(built_in::function_table));
  const Word entry = table == 0 ? Word{0} : memories_.word(Memory::Program, table + instruction['n'] - 1);
  if (entry != 0) return transfer(instruction, entry);
  motion_.remark({ip_, "the function table has no such entry, so nothing is called",
                  table == 0 ? "FunctionTable_pointer should hold the table's address, and is 0" : ""});
  return std::nullopt;
}

Word Drive::unwind(std::size_t depth) {
  const Word return_to = stack_[depth];
  stack_.resize(depth);
  if (cancelable_ == depth) {
    cancelable_.reset();
    set_status(memories_, calls_active, false);
  }
  return return_to;
}

bool Drive::wait_is_over(const Instruction& wait) {
  if (!waiting_since_) motion_.obey(wait, ip_, memories_);
  const Samples start = waiting_since_.value_or(motion_.time());
  const bool has_limit = wait.form->has('i');
  const bool is_over =
      motion_.ends_wait(ip_, has_limit, memories_) || (has_limit && motion_.time() - start >= wait['i']);
  waiting_since_ = is_over ? std::nullopt : std::optional(start);
  return is_over;
}

void Drive::pass_sample() {
  if (motion_.time() >= setup_->time_limit) {
    if (setup_->runs_to_limit) print_variables();
    give_up(setup_->runs_to_limit ? StopKind::Time : StopKind::Limit,
            setup_->time_text(motion_.time()) + " of simulated time");
  }
  if (motion_.time() == most_motion_points && !setup_->motion_paths.empty())
    motion_.remark({ip_, "--motion keeps only the first 4,000,000 samples, which end here"});
  motion_.pass_sample(memories_);
}

void Drive::print_variables() {
  std::uint64_t position = 0;
  for (const char c : state::to_text({"", shown_variables(Shown::AsResult, "{name} = {value}\n")}))
    console_->put(position++, static_cast<std::uint8_t>(c));
}

void Drive::pass_on_remarks() {
  for (const Motion::Remark& remark : motion_.take_remarks()) {
    if (!remarks_made_.emplace(remark.address, remark.text).second || !on_notice_) continue;
    on_notice_({.kind = Notice::Kind::Program,
                .text = std::string(remark.text),
                .severity = Severity::Note,
                .hint = std::string(remark.hint),
                .address = remark.address});
  }
}

std::uint64_t Drive::fingerprint() const {
  std::uint64_t hash = scrambled(memories_.fingerprint() + ip_);
  for (const Word return_to : stack_) hash = scrambled(hash + return_to);
  return hash;
}

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Drive>(image, console, options);
}

}  // namespace asmkit::tml
