/* A decoder for `analyze --decoder exec:./decoder`. Put yours in decode().
 *
 *     cc -O2 -o decoder examples/c/decoder.c -lm
 *
 * This one is a single round of belief propagation, which is exact for spc:N and
 * rough for anything else. docs/your-decoder.md describes the protocol. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

enum { MAX_N = 1024 };
static int n, rows;
static char (*checks)[MAX_N + 2]; /* the parity-check matrix, as lines of '0' and '1' */

/* Writes the extrinsic LLRs of one frame. An LLR is log P(0)/P(1). */
static void decode(const double *llr, double *extrinsic) {
    double soft[MAX_N];
    for (int j = 0; j < n; j++) soft[j] = tanh(llr[j] / 2), extrinsic[j] = 0;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < n; j++) {
            if (checks[i][j] != '1') continue;
            double product = 1 - 1e-15; /* keeps the message finite */
            for (int other = 0; other < n; other++)
                if (other != j && checks[i][other] == '1') product *= soft[other];
            extrinsic[j] += 2 * atanh(product);
        }
}

static int fail(const char *why) { return fprintf(stderr, "decoder.c: %s\n", why), 1; }

int main(void) {
#ifdef _WIN32
    _setmode(0, _O_BINARY), _setmode(1, _O_BINARY);
#endif
    char line[64];
    if (!fgets(line, sizeof line, stdin) || sscanf(line, "sisometer 1 %d %*d %d", &n, &rows) != 2) return fail("no greeting");
    checks = calloc(rows + 1, sizeof *checks);
    for (int i = 0; i < rows; i++)
        if (!checks || !fgets(checks[i], sizeof *checks, stdin)) return fail("no parity checks");
    for (int frames; fgets(line, sizeof line, stdin); fflush(stdout)) {
        if (sscanf(line, "decode %d", &frames) != 1) return fail("it has no block soft output");
        fputs("out\n", stdout);
        for (double llr[MAX_N], extrinsic[MAX_N]; frames > 0; frames--) {
            if (fread(llr, sizeof *llr, n, stdin) != (size_t)n) return fail("a frame is cut short");
            decode(llr, extrinsic);
            fwrite(extrinsic, sizeof *extrinsic, n, stdout);
        }
    }
    return 0;
}
