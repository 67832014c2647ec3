#pragma once

#include <map>
#include <set>
#include <string>

#include "isa/tml/literals.hpp"
#include "object/image.hpp"

namespace asmkit::tml {

/// What a disassembly calls labels and variables: as the image's source did, as the drive does, or by
/// address.
class ListingNames {
 public:
  struct Variable {
    std::string text;
    Type type = Type::Int;
  };

  explicit ListingNames(const DebugInfo& debug);

  /// The labels that the image has.
  [[nodiscard]] const std::map<Address, std::vector<std::string>>& labels() const { return labels_; }
  /// The first of those at that address, or one made up.
  [[nodiscard]] std::string label(Address address) const;
  /// Declares one if there is none. `may_be_product` is false where PROD would mean another instruction.
  Variable variable(Address address, bool wide, bool may_be_product = true);
  /// Source that declares all the variables so far.
  [[nodiscard]] std::string declarations() const;

 private:
  void keep_variable(std::string_view typed_name, std::string_view name, Address address);
  bool claim(std::string_view name);
  [[nodiscard]] std::string unclaimed(std::string name) const;

  std::map<Address, std::vector<std::string>> labels_;
  std::multimap<Address, Variable> variables_;
  /// The drive's and the image's, in lower case.
  std::set<std::string> claimed_;
};

}  // namespace asmkit::tml
