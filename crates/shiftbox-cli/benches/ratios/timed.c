
/* Follows the exported round, and prints its nanoseconds beside those of a plain bit loop. */
#include <stdio.h>
#include <time.h>

enum { N = 257, ROUNDS = 500000 };

static void plain(uint8_t x[N]) {
    uint8_t y[N], mixed[N];
    for (int i = 0; i < N; i++) y[i] = x[i] ^ ((x[(i + 1) % N] ^ 1) & x[(i + 2) % N]);
    y[0] ^= 1;
    for (int i = 0; i < N; i++) mixed[i] = y[i] ^ y[(i + 3) % N] ^ y[(i + 8) % N];
    for (int i = 0; i < N; i++) x[i] = mixed[12 * i % N];
}

int main(void) {
    uint64_t words[5] = {0};
    uint8_t bits[N] = {0};
    clock_t start = clock();
    for (int i = 0; i < ROUNDS; i++) exported(words, words);
    clock_t middle = clock();
    for (int i = 0; i < ROUNDS; i++) plain(bits);
    clock_t end = clock();
    for (int i = 0; i < N; i++)
        if (bits[i] != (words[i / 64] >> (i % 64) & 1)) return 1;
    double each = 1e9 / CLOCKS_PER_SEC / ROUNDS;
    printf("%f %f\n", (middle - start) * each, (end - middle) * each);
    return 0;
}
