#include <stdio.h>

enum { fraction_bits = 12, one = 1 << fraction_bits, most_turns = 64 };

static int turns_to_escape(int cx, int cy) {
  int x = 0, y = 0;
  for (int turn = 0; turn < most_turns; ++turn) {
    const int xx = (x * x) >> fraction_bits, yy = (y * y) >> fraction_bits;
    if (xx + yy > 4 * one) return turn;
    y = ((x * y) >> (fraction_bits - 1)) + cy;
    x = xx - yy + cx;
  }
  return most_turns;
}

int main(void) {
  int total = 0;
  for (int row = 0; row < 512; ++row) {
    for (int column = 0; column < 640; ++column)
      total += turns_to_escape(column * 16 - 2 * one, row * 16 - one);
  }
  printf("%d\n", total);
}
