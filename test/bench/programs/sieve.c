#include <stdio.h>

enum { size = 60000 };
static int flags[size];

int main(void) {
  int count = 0;
  for (int round = 0; round < 300; ++round) {
    for (int i = 0; i < size; ++i) flags[i] = 1;
    count = 0;
    for (int n = 2; n < size; ++n) {
      if (!flags[n]) continue;
      for (int multiple = n + n; multiple < size; multiple += n) flags[multiple] = 0;
      ++count;
    }
  }
  printf("%d\n", count);
}
