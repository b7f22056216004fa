/* Holds every target's kernels to plain formulas, without Python, so that it runs under emulation.
 * Prints a digest of each target's output, which must be the same on every target and platform. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "rng.h"

enum { WIDTH = 72, ROWS = 7 };

static mx_rng rng;
static uint64_t digest;
static double table[ROWS][WIDTH], out[WIDTH], bar[WIDTH], point[ROWS];

static void expect(const char *kernel, double got, double wanted)
{
    uint64_t bits;
    memcpy(&bits, &got, sizeof bits);
    digest = (mx_rotate(digest, 5) ^ bits) * 0x9E3779B97F4A7C15u;
    if (!(fabs(got - wanted) <= 1e-12)) {
        fprintf(stderr, "%s gave %.17g, not %.17g\n", kernel, got, wanted);
        exit(1);
    }
}

static void fill(double *values, int count)
{
    for (int i = 0; i < count; i++)
        values[i] = mx_uniform(&rng);
}

static double scalarized(const mx_scalarizer *s, const double *offsets, int j)
{
    double largest = 0.0, sum = 0.0, squares = 0.0;
    for (int k = 0; k < s->n_obj; k++) {
        largest = fmax(largest, table[k][j] * offsets[k]);
        sum += table[k][j] * offsets[k];
    }
    for (int k = 0; k < s->n_obj; k++)
        squares += pow(offsets[k] - sum * table[k][j], 2);
    if (s->kind == MX_PBI)
        return sum + s->penalty * sqrt(squares);
    return s->kind == MX_TCHEBYCHEFF ? largest : sum;
}

static void check_scans(const mx_kernels *kernels, const mx_scalarizer *s, int count)
{
    int index[WIDTH], list[WIDTH];
    mx_marks marks = {index, out};
    for (int j = 0; j < WIDTH; j++)
        list[j] = mx_below(&rng, WIDTH);
    for (int listed = 0; listed < 2; listed++) {
        int seen = 0, found = listed ? kernels->improved_in_list(s, point, bar, list, count, &marks)
                                     : kernels->improved_in_range(s, point, bar, 1, count, &marks);
        for (int i = 0; i < count; i++) {
            int j = listed ? list[i] : 1 + i;
            if (scalarized(s, point, j) < bar[j]) {
                expect("improved", seen < found ? index[seen] : -1, j);
                expect("improved", out[seen++], scalarized(s, point, j));
            }
        }
        expect("improved", found, seen);
    }
    kernels->score_all(s, point, count, out);
    for (int j = 0; j < count; j++)
        expect("score_all", out[j], scalarized(s, point, j));

    const double ideal[ROWS] = {0}, ones[ROWS] = {1, 1, 1, 1, 1, 1, 1};
    kernels->score_own(s, &(mx_frame){ideal, ones, 0.0}, table[0], count, out);
    for (int j = 0; j < count; j++) {
        double own[ROWS];
        for (int k = 0; k < ROWS; k++)
            own[k] = table[k][j];
        expect("score_own", out[j], scalarized(s, own, j));
    }
}

static void check_searches(const mx_kernels *kernels, int n_obj, int count)
{
    int index[WIDTH], least = 0, seen = 0, found = kernels->below(bar, count, 0.3, index);
    for (int j = 0; j < count; j++) {
        least = bar[j] < bar[least] ? j : least;
        if (bar[j] < 0.3)
            expect("below", seen < found ? index[seen++] : -1, j);
    }
    expect("below", found, seen);
    expect("argmin", kernels->argmin(bar, count), least);
    unsigned mask = kernels->covering(table[0], WIDTH, n_obj, point);
    for (int j = 0; j < MX_BLOCK; j++) {
        int covers = 1;
        for (int k = 0; k < n_obj; k++)
            covers &= table[k][j] <= point[k];
        expect("covering", mask >> j & 1, covers);
    }
}

static void check_rows(const mx_kernels *kernels, int terms)
{
    const double *rows[ROWS], low[WIDTH] = {0};
    for (int i = 0; i < ROWS; i++)
        rows[i] = table[i];
    kernels->differences(out, rows, point, terms, low, bar, WIDTH);
    for (int j = 0; j < WIDTH; j++) {
        double x = table[0][j];
        for (int t = 0; t < terms; t++)
            x += point[t] * (table[2 * t + 1][j] - table[2 * t + 2][j]);
        expect("differences", out[j], fmin(fmax(x, 0.0), bar[j]));
    }
    memcpy(out, bar, sizeof out);
    kernels->mix_rows(out, 0.5, table[0], point, terms, WIDTH);
    for (int j = 0; j < WIDTH; j++) {
        double x = 0.5 * bar[j];
        for (int t = 0; t < terms; t++)
            x += point[t] * table[t][j];
        expect("mix_rows", out[j], x);
    }
}

static void check_waves(const mx_kernels *kernels, int n_obj)
{
    double angle = 2 * MX_PI * point[1], apart[3] = {0}, fused[3] = {0};
    kernels->cos_turns(out, bar, 10.0, WIDTH);
    for (int j = 0; j < WIDTH; j++)
        expect("cos_turns", out[j], cos(20 * MX_PI * bar[j]));
    kernels->leave_wave(out, bar, table[0], point[0], point[1], WIDTH);
    for (int j = 0; j < WIDTH; j++)
        expect("leave_wave", out[j],
               bar[j] - point[0] * (sin(angle) * table[1][j] + cos(angle) * table[0][j]));
    kernels->add_sums(apart, n_obj, out, 1, table[2], WIDTH);
    kernels->add_wave_squares(fused, n_obj, bar, table[0], point[0], point[1], table[2], WIDTH);
    for (int k = 0; k < n_obj; k++) {
        double sum = 0.0;
        for (int j = 0; j < WIDTH; j++)
            sum += table[2 + k][j] * out[j] * out[j];
        expect("add_sums", apart[k], sum);
        expect("add_wave_squares", fused[k], sum);
    }
}

static void check_models(const mx_kernels *kernels, int n_dim)
{
    double columns[ROWS * 2 * MX_BLOCK];
    const mx_points points = {columns, 2 * MX_BLOCK, n_dim};
    fill(columns, n_dim * points.stride);
    double sum = 0.0;
    kernels->squared_distances(&points, point, out);
    for (int i = 0; i < points.stride; i++) {
        double squares = 0.0;
        for (int j = 0; j < n_dim; j++)
            squares += pow(columns[j * points.stride + i] - point[j], 2);
        expect("squared_distances", out[i], squares);
        sum += bar[i] * sqrt(0.25 + squares);
    }
    expect("radial_sum", kernels->radial_sum(&points, point, bar, 0.25), sum);
}

int main(void)
{
    const mx_kernels *kernels;
    for (int position = 0; (kernels = mx_target(position)); position++) {
        memset(&rng, 0x5A, sizeof rng);
        digest = 0;
        for (int round = 0; round < 3000; round++) {
            int n_obj = 2 + round % 5, count = 1 + round % (WIDTH - 5);
            for (int i = 0; i < ROWS; i++)
                fill(table[i], WIDTH);
            fill(bar, WIDTH);
            fill(point, ROWS);
            check_scans(kernels, &(mx_scalarizer){round % 3, n_obj, WIDTH, table[0], 5.0}, count);
            check_searches(kernels, n_obj, count);
            check_rows(kernels, 1 + round % 3);
            check_waves(kernels, 2 + round % 2);
            check_models(kernels, 1 + round % ROWS);
        }
        printf("%s %08lx%08lx\n", kernels->name, (unsigned long)(digest >> 32),
               (unsigned long)(digest & 0xFFFFFFFFu));
    }
    return 0;
}
