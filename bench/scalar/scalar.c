/* Plain scalar C decoders, the yardstick for the portable Go path: SO-SCL in the
 * probability domain, and BCJR on the full syndrome trellis, both for extended
 * Hamming codes at 2 dB. It prints nanoseconds a frame for the columns of
 * BenchmarkPeers, and the bit error rates, which show that it decodes. */
#define _XOPEN_SOURCE 700
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MAX_N = 64, MAX_L = 8, FRAMES = 2000 };
typedef double pair[2];

static int n, list, live, frozen_left;
static double pruned, metric[MAX_L];
static pair channel[MAX_N];

static int is_frozen(int i) { return (i & (i - 1)) == 0; }

/* Decodes inputs first..first+size for every path. in[p] is path p's input. Sets
 * each surviving path's partial sums, and the path on entry that it comes from. */
static void visit(pair *const in[], int first, int size, unsigned char sums[][MAX_N], int from[]) {
    if (size == 1 && is_frozen(first)) {
        frozen_left--;
        for (int p = 0; p < live; p++) sums[p][0] = 0, from[p] = p, metric[p] = in[p][0][0];
    } else if (size == 1) {
        double sorted[2 * MAX_L];
        int who[2 * MAX_L], count = 2 * live;
        for (int c = 0; c < count; c++) {
            double m = in[c / 2][0][c % 2];
            int at = c;
            for (; at > 0 && sorted[at - 1] < m; at--) sorted[at] = sorted[at - 1], who[at] = who[at - 1];
            sorted[at] = m, who[at] = c;
        }
        live = count < list ? count : list;
        for (int c = live; c < count; c++) pruned += sorted[c] / (1 << frozen_left);
        for (int p = 0; p < live; p++) sums[p][0] = who[p] % 2, from[p] = who[p] / 2, metric[p] = sorted[p];
    } else {
        int half = size / 2, left_from[MAX_L];
        pair store[MAX_L][MAX_N / 2], *next[MAX_L];
        unsigned char left[MAX_L][MAX_N];
        for (int p = 0; p < list; p++) next[p] = store[p];
        for (int p = 0; p < live; p++)
            for (int j = 0; j < half; j++) {
                const double *a = in[p][j], *b = in[p][half + j];
                store[p][j][0] = a[0] * b[0] + a[1] * b[1];
                store[p][j][1] = a[1] * b[0] + a[0] * b[1];
            }
        visit(next, first, half, left, left_from);
        for (int p = 0; p < live; p++)
            for (int j = 0; j < half; j++) {
                const double *a = in[left_from[p]][j], *b = in[left_from[p]][half + j];
                store[p][j][0] = a[left[p][j]] * b[0];
                store[p][j][1] = a[!left[p][j]] * b[1];
            }
        visit(next, first + half, half, sums, from);
        for (int p = 0; p < live; p++) {
            for (int j = 0; j < half; j++) sums[p][half + j] = sums[p][j], sums[p][j] ^= left[from[p]][j];
            from[p] = left_from[from[p]];
        }
    }
}

static void probabilities(const double *llr) {
    for (int j = 0; j < n; j++) {
        double odds = exp(-llr[j]);
        channel[j][0] = 1 / (1 + odds);
        channel[j][1] = odds * channel[j][0];
    }
}

static void so_scl(const double *llr, double *app) {
    unsigned char words[MAX_L][MAX_N];
    int from[MAX_L];
    pair *in[MAX_L] = {channel};
    probabilities(llr);
    live = 1, pruned = 0, frozen_left = 1 + (int)log2(n);
    visit(in, 0, n, words, from);
    for (int j = 0; j < n; j++) {
        pair sum = {pruned * channel[j][0], pruned * channel[j][1]};
        for (int p = 0; p < live; p++) sum[words[p][j]] += metric[p];
        app[j] = log(sum[0] / sum[1]);
    }
}

static void bcjr(const double *llr, double *app) {
    static double alpha[MAX_N + 1][2 * MAX_N] = {{1}};
    double beta[2][2 * MAX_N] = {{1}};
    probabilities(llr);
    for (int j = 0; j < n; j++)
        for (int s = 0; s < 2 * n; s++) alpha[j + 1][s] = alpha[j][s] * channel[j][0] + alpha[j][s ^ (n + j)] * channel[j][1];
    for (int j = n - 1; j >= 0; j--) {
        const double *later = beta[(j + 1) % 2];
        pair sum = {0, 0};
        for (int s = 0; s < 2 * n; s++) {
            double zero = later[s] * channel[j][0], one = later[s ^ (n + j)] * channel[j][1];
            beta[j % 2][s] = zero + one, sum[0] += alpha[j][s] * zero, sum[1] += alpha[j][s] * one;
        }
        app[j] = log(sum[0] / sum[1]);
    }
}

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * 1e9 + t.tv_nsec;
}

int main(void) {
    static const int columns[][2] = {{32, 4}, {64, 4}, {64, 8}, {32, 0}, {64, 0}};
    static double llr[FRAMES * MAX_N], app[FRAMES * MAX_N];
    for (int c = 0; c < 5; c++) {
        n = columns[c][0], list = columns[c][1];
        double mean = 4 * (n - 1 - log2(n)) / n * pow(10, 0.2), best = INFINITY, wrong = 0;
        for (int i = 0; i < FRAMES * n; i++) llr[i] = mean + sqrt(-4 * mean * log(1 - drand48())) * cos(2 * M_PI * drand48());
        for (int run = 0; run < 15; run++) {
            double start = now();
            for (int f = 0; f < FRAMES; f++) (list ? so_scl : bcjr)(llr + f * n, app + f * n);
            best = fmin(best, (now() - start) / FRAMES);
        }
        for (int i = 0; i < FRAMES * n; i++) wrong += app[i] < 0;
        fprintf(stderr, "scalar C, N = %d, %s: %.0f ns/frame, BER %.3f\n", n, list == 8 ? "so-scl:8" : list ? "so-scl:4" : "bcjr", best, wrong / FRAMES / n);
        printf("%s%.0f", c ? "," : "", best);
    }
    return puts("") < 0;
}
