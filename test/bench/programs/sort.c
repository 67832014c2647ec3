#include <stdio.h>

enum { size = 50000, mask = 0xFFFFFF };
static unsigned numbers[size];

static void exchange(int a, int b) {
  const unsigned held = numbers[a];
  numbers[a] = numbers[b];
  numbers[b] = held;
}

static int partition(int first, int last) {
  const unsigned pivot = numbers[last];
  int middle = first;
  for (int at = first; at < last; ++at) {
    if (numbers[at] < pivot) exchange(middle++, at);
  }
  exchange(middle, last);
  return middle;
}

static void sort(int first, int last) {
  while (first < last) {
    const int middle = partition(first, last);
    sort(first, middle - 1);
    first = middle + 1;
  }
}

int main(void) {
  unsigned checksum = 0, seed = 1;
  for (int round = 0; round < 20; ++round) {
    for (int i = 0; i < size; ++i) numbers[i] = seed = (seed * 261 + 13849) & mask;
    sort(0, size - 1);
    for (int i = 0; i < size; ++i) checksum = (checksum * 3 + numbers[i]) & mask;
  }
  printf("%u\n", checksum);
}
