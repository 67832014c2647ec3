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
  /// Of its opening statement.
  std::uint32_t index = 0;
};

/// One full dotted name, and all that it stands for. It is a scope too.
struct Name {
  /// Something that belongs to a frame.
  template <typename T>
  struct Held {
    std::size_t frame;
    T value;
  };
  struct Constant {
    std::int64_t value = 0;
    Location location;
    /// The last pass that defined it.
    int pass = 0;
    bool used_early = false;
  };

  Name* scope = nullptr;
  std::string_view last_part;
  StringMap<Name*> inner;
  std::optional<Constant> constant;
  /// Newest last.
  std::vector<Held<std::int64_t>> variables;
  std::vector<Held<std::string>> texts;
  std::vector<Held<Macro>> macros;

  [[nodiscard]] std::string full() const;
};

/// bass's scopes and frames. Constants last; variables, text names and macros go with their frame.
class Names {
 public:
  explicit Names(Sources& sources) : sources_(sources) {}

  /// The name within the present scope.
  Name& declare(std::string_view name);
  void enter_scope(std::string_view name);
  void leave_scope();
  void enter_frame() { frames_.emplace_back(); }
  void leave_frame();

  void set_variable(std::string_view name, std::int64_t value);
  void set_text(std::string_view name, std::string text);
  void set_macro(std::string_view name, Macro macro);

  // Each is null if there is none.
  Name::Constant* constant(std::string_view name);
  std::int64_t* variable(std::string_view name);
  const std::string* text(std::string_view name);
  const Macro* macro(std::string_view name, std::size_t arguments);

  /// "did you mean ...?" among macros, or among the rest; or empty.
  [[nodiscard]] std::string hint(std::string_view name, bool macros) const;
  [[nodiscard]] std::size_t count() const { return all_.size(); }

 private:
  static Name* within(Name* scope, std::string_view name);
  template <typename T, typename Fits>
  T* newest(std::string_view name, std::vector<Name::Held<T>> Name::*kind, Fits fits);
  template <typename T, typename Fits>
  void hold(std::string_view name, std::vector<Name::Held<T>> Name::*kind, T value, Fits replaces);

  Sources& sources_;
  std::deque<Name> all_{1};
  std::vector<Name*> scopes_{&all_[0]};
  /// The names that each frame has given something.
  std::vector<std::vector<Name*>> frames_;
};

}  // namespace asmkit::chip32
