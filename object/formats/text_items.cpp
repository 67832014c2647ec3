#include "object/formats/text_items.hpp"

#include "base/lexical.hpp"

namespace asmkit {
namespace item_grammar {

namespace peg = tao::pegtl;

struct CommentStart : peg::seq<peg::one<'/'>, peg::one<'/', '*'>> {};
struct Item : peg::plus<peg::not_at<peg::sor<lexical::Blank, peg::eol, CommentStart>>, peg::any> {};

}  // namespace item_grammar

bool TextItems::next() {
  rest_.remove_prefix(lexical::prefix<lexical::CSpacing>(rest_).size());
  if (rest_.empty()) return false;
  if (rest_.starts_with("/*")) {
    item_ = rest_.substr(0, 2);
    rest_ = {};
    return false;
  }
  item_ = lexical::prefix<item_grammar::Item>(rest_);
  rest_.remove_prefix(item_.size());
  return true;
}

}  // namespace asmkit
