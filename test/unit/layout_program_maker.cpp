#include "test/unit/layout_program_maker.hpp"

#include <fmt/format.h>

#include <random>

// Makes programs that `--relax` and `--gc-sections` could break: tables of code and data that are cut up by
// sections and files, and addresses that travel before they are used. Each routine takes one word and stirs
// something into it, so a jump or load that misses its place changes the result.
//
// The programs stay within what docs/linking.md promises. Where that sets a limit, a comment here says so.

namespace asmkit::testing {
namespace {

class LayoutProgramMaker {
 public:
  explicit LayoutProgramMaker(std::uint64_t seed) : random_(seed), wide_(one_in(4)) {}

  LayoutProgram make() {
    const std::size_t routines = 1 + below(4);
    const std::size_t members = below(routines + 1) / 2;
    begin_main(routines);
    for (std::size_t i = 0; i < routines; ++i) {
      if (i + members == routines) end_own_files();
      add_routine(fmt::format("routine{}", i), i + members >= routines);
    }
    if (members == 0) end_own_files();
    files_[0] = main_ + files_[0];
    return {wide_ ? "core0-64" : "core0", files_, members};
  }

 private:
  /// What the text in hand belongs to, which decides how it may be cut.
  enum class Home : std::uint8_t { OwnFile, Member, Library };

  struct Table {
    std::string start;
    std::string end;
    std::size_t entries = 0;
    std::size_t stride = 0;
    /// Each entry runs on into the next.
    bool slides = false;
    bool only_jumps = false;
    bool cut_at_labels = false;
    std::string text{};
  };

  // No call may have two arguments that use these, as compilers evaluate arguments in different orders.
  std::size_t below(std::size_t limit) { return static_cast<std::size_t>(random_() % limit); }
  bool one_in(std::size_t count) { return below(count) == 0; }
  std::string pick(std::initializer_list<std::string> choices) {
    return choices.begin()[below(choices.size())];
  }
  std::string fresh(std::string_view stem) { return fmt::format("{}{}", stem, names_++); }
  std::string number() { return std::to_string(1 + below(one_in(4) ? 30000 : 120)); }
  std::string stir() { return fmt::format("csli:5 {} xor ", number()); }
  [[nodiscard]] std::size_t jump_octets() const { return wide_ ? 9 : 5; }

  std::string new_section() {
    return fmt::format("\n%section {}{}\n", fresh("s"), home_ == Home::Library ? " library" : "");
  }
  /// A new section, or at times a new file: see `add_text`.
  std::string cut() { return home_ == Home::OwnFile && one_in(4) ? "\f" : new_section(); }

  void add_text(std::string_view text) {
    for (const char c : text) {
      if (c == '\f') {
        files_.emplace_back();
      } else {
        files_.back() += c;
      }
    }
  }

  /// Code or data that nothing uses, so that there is something to drop and all after it moves.
  std::string dead_section() {
    std::string text = cut();
    const std::string name = fresh("dead");
    const std::string body = stir();
    return text +
           pick({fmt::format(":{} {} return", name, body), fmt::format(":{} $1 $2 $3", name),
                 fmt::format(":{0} {1} jmpi:{0} :{0}_data $9", name, body)}) +
           "\n";
  }

  /// A routine or variable that stands in a section of its own after the present routine.
  std::string helper(std::string_view stem, const std::string& body) {
    std::string name = fresh(stem);
    helpers_ += new_section();
    helpers_ += fmt::format(":{} {}\n", name, body);
    return name;
  }

  /// Code that leaves the top word as it is, by some detour.
  std::string detour() {
    const std::string label = fresh("past");
    switch (below(9)) {
      case 0: return fmt::format("calli:{} ", helper("same", "return"));
      case 1: return fmt::format("${0} write ${0} reads ", helper("cell", "$0"));
      case 2: return fmt::format("${} set2 rawritei2:0 rareadi2:0 ", helper("cell", "$0"));
      case 3: return "set1 get1 ";
      case 4: return fmt::format("1 bnz:{0} inc :{0} ", label);
      case 5: return "7 rot1 dup rot2 ddrop ";
      case 6: return fmt::format("2 loop:{0} 3 xor :{0} ", label);
      case 7: return "inv inv ";
      default: return "5 add 5 sub ";
    }
  }

  std::string detours() {
    std::string text;
    while (one_in(2)) text += detour();
    return text;
  }

  /// Pushes an address such as `.x` or `$x`.
  std::string push_address(const std::string& address) {
    std::string text = address + " ";
    if (one_in(4)) text = fmt::format("${} reads ", helper("pointer", "$" + address));
    if (one_in(8)) text = fmt::format("{{{0} >> 4}} lsli:4 {{{0} & 15}} or ", address);
    if (one_in(8)) text = fmt::format("calli:{} ", helper("address", address + " return"));
    return text + detours();
  }

  std::string push_number(std::size_t value) {
    const std::string text = one_in(3) ? fmt::format("${} reads ", helper("index", fmt::format("${}", value)))
                                       : fmt::format("{} ", value);
    return text + detours();
  }

  /// Leaves `address` plus `offset`.
  std::string push_sum(const std::string& address, std::size_t offset) {
    if (one_in(10)) return fmt::format("{{{} + {}}} ", address, offset);
    if (one_in(5)) return push_number(offset) + fmt::format("addi:{} ", address);
    if (one_in(5)) return push_address(address) + fmt::format("addi16:{} ", offset);
    const std::string base = push_address(address);
    const std::string index = push_number(offset);
    const std::string both = one_in(2) ? base + index : index + base;
    return both + (one_in(4) ? fmt::format("calli:{} ", helper("sum", "add return")) : "add ");
  }

  /// Sets the table's stride too.
  std::string table_entry(std::size_t style, Table& table) {
    const auto routine = [this] { return helper("case", stir() + "return"); };
    const auto sized = [&table](std::size_t stride, std::string text) {
      table.stride = stride;
      return text;
    };
    const std::string label = fresh("inside");
    const std::string small = std::to_string(1 + below(100));
    switch (style) {
      case 0:
      case 1: return sized(jump_octets(), "jmpi:" + routine());
      case 2:
        return sized(jump_octets(), one_in(2) ? "jmpi:" + routine()
                                              : fmt::format("return pfill:0xC0,{}", jump_octets() - 1));
      case 3: return sized(16, fmt::format("jmpi:{}\n%align 16\n", routine()));
      case 4: return sized(jump_octets() + 1, fmt::format("calli:{} return", routine()));
      case 5: return sized(7, small + " xor return");
      case 6: return sized(17, fmt::format("0 bz:{0} inc return :{0} {1} xor return", label, small));
      case 7: return sized(24, fmt::format(":{0} {1} xor return pfill:0,{{24 - (. - .{0})}}", label, small));
      default: return sized(8, fmt::format("csli:1 {} xor", small));
    }
  }

  Table code_table() {
    constexpr std::size_t aligned_style = 3;
    constexpr std::size_t sliding_style = 8;
    const std::size_t style = below(9);
    Table table{fresh("table"), fresh("table_end"), 2 + below(5)};
    table.slides = style == sliding_style;
    table.only_jumps = style <= aligned_style;
    table.text = style == aligned_style ? "\n%align 16\n" : "";
    for (std::size_t i = 0; i < table.entries; ++i) {
      const std::string label = i == 0 ? table.start : fresh("entry");
      const bool labelled = i == 0 || one_in(2);
      // Distances between library sections mean nothing, since unused ones are always left out. And two
      // labelled routines in sections of their own do not look like a table.
      if (i > 0 && home_ != Home::Library && (table.entries > 2 || !labelled || table.only_jumps) &&
          one_in(4)) {
        table.text += cut();
        table.cut_at_labels = true;
      }
      if (labelled) table.text += fmt::format(":{} ", label);
      if (labelled && one_in(2)) direct_calls_ += fmt::format("calli:{} ", label);
      table.text += table_entry(style, table) + "\n";
    }
    table.text += fmt::format(":{} {}\n", table.end, table.slides || one_in(2) ? "return" : "inc return");
    return table;
  }

  /// Calls the address on top of the stack.
  std::string call_top() {
    if (one_in(4)) return fmt::format("calli:{} ", helper("go", "jmp"));
    if (one_in(4)) return fmt::format("${0} write ${0} reads call ", helper("vector", "$0"));
    if (!one_in(6)) return "call ";
    const std::string label = fresh("patched_call");
    return fmt::format("writepri:{{.{0} + 1}} nop :{0} calli:{1} ", label, helper("unused", "return"));
  }

  std::string use_code_table() {
    const Table table = code_table();
    helpers_ += new_section() + table.text;
    std::string text;
    for (std::size_t uses = 1 + below(2); uses > 0; --uses) {
      const std::size_t entry = below(table.entries);
      if ((table.only_jumps || !table.cut_at_labels) && one_in(5)) {
        text += push_address("." + table.end);
        text += push_number((table.entries - entry) * table.stride) + "sub ";
      } else {
        text += push_sum("." + table.start, entry * table.stride);
        // A sum that hides in memory is safe only with a table that can be told by its shape.
        if (table.only_jumps) text += detours();
      }
      text += call_top();
    }
    return text;
  }

  /// Words that run on through sections. Only the first has a label, unless `labelled`.
  std::string data_words(std::size_t count, bool labelled) {
    std::string text;
    for (std::size_t i = 0; i < count; ++i) {
      if (i > 0 && one_in(2) && (home_ != Home::Library || !labelled)) {
        text += labelled ? new_section() : cut();
        if (labelled) text += fmt::format(":{} ", fresh("word"));
        if (!labelled && home_ != Home::Library && one_in(4))
          text += fmt::format(":{} inc return ", fresh("dead"));
      }
      text += "$" + number() + " ";
    }
    return text;
  }

  std::string use_data_table() {
    const std::size_t count = 2 + below(5);
    const std::size_t index = below(count);
    // Data with a label of its own is kept only where the linker sees the address being added to.
    const bool labelled = one_in(3);
    const std::string table = "$" + helper("words", data_words(count, labelled));
    if (!labelled) {
      const std::string sum = push_sum(table, index);
      return sum + detours() + "reads xor ";
    }
    const std::string unknown_index = push_number(index);
    return pick({fmt::format("{} {} add reads xor ", table, index),
                 fmt::format("{} set3 rareadi3:{} xor ", table, index),
                 fmt::format("{} addi:{} reads xor ", unknown_index, table)});
  }

  /// Walks a list from its start label to its end label.
  std::string use_list() {
    if (home_ == Home::Library) return stir();
    const std::string start = helper("list", data_words(2 + below(4), true));
    const std::string end = helper("list_end", "");
    const std::string again = fresh("again");
    const std::string walk = helper(
        "walk", fmt::format("set3 :{0} rot1 read3:1 xor csli:1 rot1 dup get3 bne:{0} drop return", again));
    return pick({fmt::format("${} ${} calli:{} ", end, start, walk),
                 fmt::format("${} ${} sub xor ", end, start), fmt::format("{{${} - ${}}} xor ", end, start)});
  }

  std::string patch_code() {
    const std::string label = fresh("patched");
    const std::string value = std::to_string(below(100));
    if (one_in(3)) return fmt::format("{0} writepori:{1} nop imm32 :{1} pfill:0,4 xor ", value, label);
    const std::string inner = fresh("inner");
    if (one_in(2)) direct_calls_ += fmt::format("calli:{} ", inner);
    const std::string routine = helper("victim", fmt::format("3 xor :{} 0 xor return", inner));
    const std::string base = push_address("." + routine);
    const std::string store =
        one_in(2) ? "7 add writepo " : fmt::format("calli:{} ", helper("poke", "7 add writepo return"));
    return fmt::format("{} {}{}calli:{} ", value, base, store, routine);
  }

  std::string measure_code() {
    const std::string end = fresh("measured_end");
    const std::string start = helper("measured", fmt::format("{} :{} return", stir(), end));
    if (home_ != Home::Library && one_in(2))
      helpers_ += new_section() + fmt::format("%assert .{} - .{} > 0\n", end, start);
    return pick({fmt::format("{{.{} - .{}}} xor ", end, start), fmt::format(".{} .{} sub xor ", end, start)});
  }

  std::string statement() {
    switch (below(10)) {
      case 0:
      case 1:
      case 2:
      case 3: return use_code_table();
      case 4:
      case 5: return use_data_table();
      case 6: return use_list();
      case 7: return patch_code();
      case 8: return measure_code();
      default: {
        const std::string address = push_address("." + helper("plain", stir() + "return"));
        return address + call_top();
      }
    }
  }

  void add_routine(const std::string& name, bool in_archive) {
    home_ = in_archive ? Home::Member : Home::OwnFile;
    if (in_archive) files_.emplace_back();
    if (one_in(2)) add_text(dead_section());
    if (one_in(6)) home_ = Home::Library;
    std::string text = cut() + fmt::format(":{} ", name);
    for (std::size_t count = 1 + below(2); count > 0; --count) {
      text += stir();
      text += statement() + "\n";
      if (one_in(3)) helpers_ += dead_section();
      if (one_in(6)) text += cut();
    }
    add_text(text + direct_calls_ + "return\n" + helpers_);
    direct_calls_.clear();
    helpers_.clear();
  }

  void begin_main(std::size_t routines) {
    main_ = number() + " ";
    if (one_in(8)) main_ += fmt::format("jmpi:{{{}}} 1 xor 2 xor ", 11 + jump_octets());
    for (std::size_t i = 0; i < routines; ++i)
      main_ += fmt::format("{}:routine{} dup ", pick({"calli", "callri"}), i);
    if (one_in(8)) main_ += "0 reads xor ${0x55}\n";
    if (one_in(16)) main_ = "%include \"std.s\"\n" + main_ + "dup calli:std.print_unsigned ";
    main_ += "jmpi:finish\n";
  }

  /// The program may end by running off its end, towards whatever the linker puts there.
  void end_own_files() {
    home_ = Home::OwnFile;
    add_text(cut());
    if (one_in(6)) add_text("\n%section high at 0x3000 data_at 0x400\n");
    add_text(":finish " + stir());
    add_text(pick({"return", "", "dup bnz:the_end return :the_end"}) + "\n");
  }

  std::mt19937_64 random_;
  bool wide_;
  Home home_ = Home::OwnFile;
  std::size_t names_ = 0;
  std::string main_;
  std::vector<std::string> files_{""};
  /// These two collect what the routine in hand needs after its body.
  std::string helpers_;
  std::string direct_calls_;
};

}  // namespace

LayoutProgram make_layout_program(std::uint64_t seed) { return LayoutProgramMaker(seed).make(); }

}  // namespace asmkit::testing
