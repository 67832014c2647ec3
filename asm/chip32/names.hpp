#pragma once

#include <deque>

#include "base/source.hpp"
#include "base/string_map.hpp"
#include "base/text.hpp"

namespace asmkit::chip32 {

struct Parameter {
  std::string_view name;
  bool is_variable = false;
};

struct Macro {
  std::vector<Parameter> parameters;
  /// The position of its `macro` statement.
  std::uint32_t index = 0;
};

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

  Entry* scope = nullptr;
  std::string_view last_part;
  StringMap<Entry*> inner;
  std::optional<Constant> constant;
  /// Newest last.
  std::vector<Held<std::int64_t>> variables;
  std::vector<Held<std::string>> texts;
  std::vector<Held<Macro>> macros;

  [[nodiscard]] std::string full() const;
};

/// The names of a source, found as bass finds them. A scope is a prefix for names: a namespace, or the macro
/// being run. A frame is one call of a macro. Variables, text names (made by `define`) and macros end with
/// the frame that made them. Constants and labels stay, even from one pass to the next.
class Names {
 public:
  explicit Names(Sources& sources) : sources_(sources) {}

  /// Finds or makes the entry for `name` in the present scope.
  Entry& declare(std::string_view name);
  void enter_scope(std::string_view name);
  void leave_scope();
  void enter_frame() { frames_.emplace_back(); }
  void leave_frame();

  // Each returns the id of the meaning.
  std::size_t set_variable(std::string_view name, std::int64_t value);
  std::size_t set_text(std::string_view name, std::string text);
  std::size_t set_macro(std::string_view name, Macro macro);
  std::size_t new_id() { return ++last_id_; }

  // Each is null if there is none.
  Entry::Constant* constant(std::string_view name);
  Entry::Held<std::int64_t>* variable(std::string_view name);
  const Entry::Held<std::string>* text(std::string_view name);
  const Entry::Held<Macro>* macro(std::string_view name, std::size_t arguments);

  /// "did you mean ...?" among macros, or among the rest; or empty.
  [[nodiscard]] std::string hint(std::string_view name, bool macros) const;
  [[nodiscard]] std::size_t count() const { return all_.size(); }

 private:
  static Entry* within(Entry* scope, std::string_view name);
  template <typename T, typename Fits>
  Entry::Held<T>* newest(std::string_view name, std::vector<Entry::Held<T>> Entry::*kind, Fits fits);
  template <typename T, typename Fits>
  std::size_t hold(std::string_view name, std::vector<Entry::Held<T>> Entry::*kind, T value, Fits replaces);

  Sources& sources_;
  std::deque<Entry> all_{1};
  std::vector<Entry*> scopes_{&all_[0]};
  /// For each frame, the entries that have a meaning from it.
  std::vector<std::vector<Entry*>> frames_;
  std::size_t last_id_ = 0;
};

}  // namespace asmkit::chip32
