#include <stdio.h>

enum { size = 50000 };
static unsigned table[256];
static unsigned char message[size];

int main(void) {
  for (unsigned octet = 0; octet < 256; ++octet) {
    unsigned crc = octet;
    for (int bit = 0; bit < 8; ++bit) crc = crc & 1 ? (crc >> 1) ^ 0xEDB88320 : crc >> 1;
    table[octet] = crc;
  }
  for (int i = 0; i < size; ++i) message[i] = (i + (i >> 8)) & 0xFF;

  unsigned crc = 0xFFFFFFFF;
  for (int copy = 0; copy < 600; ++copy) {
    for (int i = 0; i < size; ++i) crc = table[(crc ^ message[i]) & 0xFF] ^ (crc >> 8);
  }
  printf("%u\n", ~crc);
}
