#pragma once

#include <deque>
#include <memory>

#include "asm/name_map.hpp"
#include "base/source.hpp"
#include "base/text.hpp"

namespace asmkit::chip32 {

struct Parameter {
  /// What the parameter's name stands for.
  enum class Kind : std::uint8_t {
    /// A text name with the argument as it is written.
    Text,
    /// A text name with the argument less its quotes.
    String,
    /// A text name with the argument's value in decimal.
    Evaluated,
    Variable,
  };

  std::string_view name;
  Kind kind = Kind::Text;
};

struct Macro {
  std::vector<Parameter> parameters;
  /// The position of its `macro` or `inline` statement.
  std::uint32_t index = 0;
  bool is_inline = false;
};

/// A `define` with parameters, or an `expression`.
struct Formula {
  enum class Kind : bool { Text, Expression };

  Kind kind = Kind::Text;
  std::vector<Parameter> parameters;
  std::string_view body;
};

using Array = std::vector<std::int64_t>;

/// The frame that a definition goes to.
enum class Level : std::uint8_t {
  /// The newest, even if it is inline. Parameters go there.
  Newest,
  /// The newest that is not inline.
  Active,
  /// The one before that which is not inline.
  Parent,
  Global,
};

/// Anonymous labels are constants named `+0`, `+1` and so on, which no name in a source can clash with.
inline std::string anonymous_name(char sign, std::int64_t number) { return sign + std::to_string(number); }

/// A position in `Names::all_`.
enum class EntryId : std::uint32_t {};

/// One full dotted name, such as `io.read`. It can be a constant, a variable, a text name and a macro all at
/// once, and also the scope of other names.
struct Entry {
  /// A meaning that ends with its frame.
  template <typename T>
  struct Held {
    std::size_t frame;
    T value;
    /// Unique among all meanings of all names.
    std::size_t id;
  };
  struct Constant {
    std::int64_t value = 0;
    Location location;
    /// The last pass that defined it.
    int pass = 0;
    /// This pass has used the value from the pass before.
    bool used_early = false;
    bool is_label = false;
    std::size_t id = 0;
  };

  /// Most names are only labels or constants, so the rest is made when it is first needed.
  struct Rest {
    NameMap<EntryId> inner;
    /// Newest last.
    std::vector<Held<std::int64_t>> variables;
    std::vector<Held<std::string>> texts;
    std::vector<Held<Macro>> macros;
    std::vector<Held<Formula>> formulas;
    std::vector<Held<Array>> arrays;
  };
  template <typename T>
  using Kind = std::vector<Held<T>> Rest::*;

  Entry* scope = nullptr;
  std::string_view last_part;
  std::optional<Constant> constant;
  std::unique_ptr<Rest> rest;

  Rest& make_rest();
  [[nodiscard]] bool is_variable() const { return rest != nullptr && !rest->variables.empty(); }
  [[nodiscard]] bool is_macro() const { return rest != nullptr && !rest->macros.empty(); }
  [[nodiscard]] std::string full() const;
};

/// The names of a source, found as bass finds them. A scope is a prefix for names: a namespace, or the macro
/// being run. A frame is one call of a macro or formula. Constants and labels stay, even from one pass to the
/// next. All other meanings end with their frame.
class Names {
 public:
  explicit Names(Sources& sources) : sources_(sources) {}

  /// Finds or makes the entry for `name` in the present scope.
  EntryId declare(std::string_view name);
  [[nodiscard]] Entry& entry(EntryId id) { return all_[index_of(id)]; }
  [[nodiscard]] bool is_in_present_scope(const Entry& named) const { return named.scope == scopes_.back(); }
  void enter_scope(std::string_view name);
  void leave_scope();
  void enter_frame(bool is_inline);
  void leave_frame();

  // Each returns the id of the meaning.
  std::size_t set_variable(std::string_view name, std::int64_t value, Level level);
  std::size_t set_text(std::string_view name, std::string text, Level level);
  std::size_t set_macro(std::string_view name, Macro macro, Level level);
  std::size_t set_formula(std::string_view name, Formula formula, Level level);
  std::size_t set_array(std::string_view name, Array array, Level level);
  std::size_t new_id() { return ++last_id_; }

  // Each is null if there is none.
  Entry::Constant* constant(std::string_view name);
  Entry::Held<std::int64_t>* variable(std::string_view name);
  const Entry::Held<std::string>* text(std::string_view name);
  const Entry::Held<Macro>* macro(std::string_view name, std::size_t arguments);
  const Entry::Held<Formula>* formula(std::string_view name, Formula::Kind kind, std::size_t arguments);
  Entry::Held<Array>* array(std::string_view name);

  /// What a name in an expression stands for. A variable hides a constant, so at most one is not null.
  struct Number {
    Entry::Held<std::int64_t>* variable = nullptr;
    Entry::Constant* constant = nullptr;
  };
  Number number(std::string_view name);

  /// "did you mean ...?" among macros, or among the rest; or empty.
  [[nodiscard]] std::string hint(std::string_view name, bool macros) const;
  [[nodiscard]] std::size_t count() const { return count_; }

 private:
  struct Frame {
    /// The number of the newest frame, up to this one, that is not inline.
    std::size_t active = 0;
    /// The entries that have a meaning from it.
    std::vector<Entry*> entries{};
  };

  Entry* within(Entry* scope, std::string_view name);
  template <typename T, typename Fits>
  Entry::Held<T>* newest(std::string_view name, Entry::Kind<T> kind, Fits fits);
  template <typename T, typename Fits>
  std::size_t hold(std::string_view name, Entry::Kind<T> kind, T value, Level level, Fits replaces);
  /// Frames are numbered from 1.
  [[nodiscard]] std::size_t frame_at(Level level) const;

  Sources& sources_;
  std::deque<Entry> all_{1};
  /// `all_.size()`, which is asked for at every statement, and takes a deque some work.
  std::size_t count_ = 1;
  std::vector<Entry*> scopes_{&all_[0]};
  std::vector<Frame> frames_;
  std::size_t last_id_ = 0;
};

}  // namespace asmkit::chip32
