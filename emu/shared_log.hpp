#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace asmkit {

/// A list that only grows, and keeps its first `MostKept` entries. The debugger holds many copies of a
/// machine, so copies of a log share their entries for as long as they agree.
template <typename Entry, std::size_t MostKept>
class SharedLog {
 public:
  void add(Entry entry) {
    if (count_++ >= MostKept) return;
    const auto at = static_cast<std::size_t>(count_ - 1);
    if (!shared_) shared_ = std::make_shared<std::vector<Entry>>();
    if (at < shared_->size()) {
      if ((*shared_)[at] == entry) return;
      shared_ = std::make_shared<std::vector<Entry>>(shared_->data(), shared_->data() + at);
    }
    shared_->push_back(std::move(entry));
  }
  /// `add` for an entry that is costly to make.
  template <typename Make>
  void add_made_by(Make make) {
    add(count_ < MostKept ? make() : Entry{});
  }

  /// Valid until this log or a copy of it grows.
  [[nodiscard]] std::span<const Entry> kept() const {
    if (!shared_) return {};
    return {shared_->data(), static_cast<std::size_t>(std::min<std::uint64_t>(count_, MostKept))};
  }
  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] std::uint64_t omitted() const { return count_ - kept().size(); }

 private:
  /// The first `count_` entries are this log's. A copy that is further ahead may have added more.
  std::shared_ptr<std::vector<Entry>> shared_;
  std::uint64_t count_ = 0;
};

}  // namespace asmkit
