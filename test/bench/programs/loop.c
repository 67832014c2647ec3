#include <stdio.h>

int main(void) {
  unsigned sum = 0;
  for (unsigned i = 0; i < 100000000; ++i) {
    sum = sum + i - 3;
    __asm__("" : "+r"(sum));  // or else the compiler works the sum out, and nothing is left to time
  }
  printf("%u\n", sum);
}
