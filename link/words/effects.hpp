#pragma once

#include <deque>

#include "link/words/paths.hpp"

namespace asmkit::linking {

/// In order of doubt.
enum class Certainty : std::uint8_t {
  Known,
  Unknown,
  /// Unknown because of an error that is reported elsewhere.
  Excused,
};

/// What a call does to the caller's stack.
struct CallEffect {
  bool returns = true;
  Certainty certainty = Certainty::Unknown;
  std::int64_t takes = 0;
  std::int64_t leaves = 0;
  /// The `%effect` of a callee whose code leaves `surplus` words more than that says, on every path.
  const Annotation* contradicted = nullptr;
  std::int64_t surplus = 0;
};

/// Finds the effects of calls: as declared, or else from the callee's code. Whether a callee returns at all
/// always comes from its code.
///
/// A routine is at first taken never to return, and its callers wait. What is known of it then only grows,
/// and each time they go on again. So recursion of any kind needs no treatment of its own.
class Effects {
 public:
  /// It gives up after keeping `most_places`, as routines can share code without limit.
  Effects(const Context& context, Paths& paths, std::size_t most_places);

  CallEffect of_call(const Step& step);

 private:
  struct Declared {
    const Annotation* annotation = nullptr;
    std::int64_t takes = 0;
    std::int64_t leaves = 0;
    bool varies = false;
  };
  /// Counted from the routine's entry.
  struct Height {
    Certainty certainty = Certainty::Known;
    std::int64_t now = 0;
    /// The words below this have not been touched.
    std::int64_t lowest = 0;

    void change(std::int64_t takes, std::int64_t leaves);
    /// True if that changed it.
    bool join(const Height& other);
  };
  struct Summary;
  struct Visit {
    Height height;
    bool pending = false;
    bool waits = false;
  };
  using Work = std::pair<Summary*, std::map<Place, Visit>::iterator>;
  struct Summary {
    Point entry;
    /// Nothing while no path is known to return.
    std::optional<Height> on_return{};
    std::map<Place, Visit> visits{};
    /// The calls of it.
    std::vector<Work> waiting{};
  };
  using Key = std::pair<const InputSection*, Offset>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const {
      return std::hash<const InputSection*>{}(key.first) + std::size_t{key.second} * 0x9E3779B1U;
    }
  };

  [[nodiscard]] const Declared* declared_at(const Point& point) const;
  Summary& summary_of(const Point& entry);
  /// By what is known so far.
  CallEffect combine(const Step& step);
  CallEffect effect_of(const Callee& callee);
  void settle();
  void visit(const Work& work);
  void go(Summary& summary, const Place& place, const Height& height);
  void leave(Summary& summary, const Height& height);
  void schedule(const Work& work);

  const Context& context_;
  Paths& paths_;
  std::size_t places_left_;
  std::unordered_map<Key, Declared, KeyHash> declared_;
  std::unordered_map<Key, Summary, KeyHash> summaries_;
  /// Those that `settle` has yet to finish.
  std::vector<Summary*> open_;
  std::deque<Work> pending_;
};

}  // namespace asmkit::linking
