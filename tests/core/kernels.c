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
    kernels->differences[terms - 1](out, rows, point, low, bar, WIDTH - terms * MX_LANES);
    for (int j = 0; j < WIDTH - terms * MX_LANES; j++) {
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
    double left[3][WIDTH], shares[3];
    memcpy(left, table, sizeof left);
    memcpy(shares, point, sizeof shares);
    kernels->project_out(left[0], terms, bar, 0.1, table[3], shares, WIDTH);
    for (int t = 0; t < terms; t++) {
        double share = -point[t];
        for (int j = 0; j < WIDTH; j++)
            share += 0.1 * bar[j] * table[t][j];
        expect("project_out", shares[t], share);
        for (int j = 0; j < WIDTH; j++)
            expect("project_out", left[t][j], table[t][j] - share * table[3][j]);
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
            sum += (n_obj == 2 ? table[2][j] * (j % 2 == k) : table[2 + k][j]) * out[j] * out[j];
        expect("add_sums", apart[k], sum);
        expect("add_wave_squares", fused[k], sum);
    }
}

static double covariance(const mx_covariance *law, int i)
{
    double squared = 0.0, effects = 0.0, linear = 0.0, squares = 0.0;
    for (int j = 0; j < law->n_dim; j++) {
        double u = law->relevances[j], other = law->columns[j * law->stride + i];
        if (j < law->n_numbers) {
            squared += u * pow(other - point[j], 2);
            linear += u * other * point[j];
            squares += u * pow(other * point[j], 2);
        } else if (other == point[j])
            effects += u;
        else
            squared += u;
    }
    double t = sqrt(5 * squared);
    double bowl = point[law->n_dim] * law->columns[law->n_dim * law->stride + i];
    double terms[] = {(1 + t + t * t / 3) * exp(-t), exp(-t), effects, linear, squares,
                      linear * linear, bowl};
    double sum = MX_CONSTANT_VARIANCE;
    for (int k = 0; k < MX_NUGGET; k++)
        sum += law->variances[k] * terms[k];
    return sum;
}

static void check_models(const mx_kernels *kernels, int n_dim, int n_numbers)
{
    enum { STRIDE = 2 * MX_BLOCK };
    double columns[ROWS * STRIDE], relevances[ROWS], variances[MX_TERMS];
    double terms[(MX_TERMS + 1) * STRIDE], slopes[2 * ROWS], sum = 0.0;
    const mx_covariance law = {columns, STRIDE, n_dim, n_numbers, relevances, variances};
    const double *rows[] = {bar, table[0]};
    fill(columns, ROWS * STRIDE);
    fill(relevances, ROWS);
    fill(variances, MX_TERMS);
    for (int j = n_numbers; j < n_dim; j++) {
        point[j] = floor(3 * point[j]);
        for (int i = 0; i < STRIDE; i++)
            columns[j * STRIDE + i] = floor(3 * columns[j * STRIDE + i]);
    }
    kernels->covariances(&law, point, 0, STRIDE, out, terms);
    for (int i = 0; i < STRIDE; i++) {
        expect("covariances", out[i], covariance(&law, i));
        sum += out[i] * bar[i];
    }
    expect("dot", kernels->dot(out, bar, STRIDE), sum);

    double scaled[ROWS] = {0}, lengths[STRIDE] = {0};
    for (int i = 0; i < STRIDE; i++) {
        double rest = MX_CONSTANT_VARIANCE;
        rest += variances[MX_BOWL] * point[n_dim] * columns[n_dim * STRIDE + i];
        for (int j = 0; j < n_dim; j++) {
            double u = relevances[j], square = pow(columns[j * STRIDE + i], 2) * (j < n_numbers);
            lengths[i] += u * square;
            rest += u * variances[MX_SQUARES] * square * pow(point[j], 2);
            rest += u * variances[MX_EFFECTS] * (j >= n_numbers);
        }
        sum -= rest * bar[i];
    }
    for (int j = 0; j < n_numbers; j++) {
        scaled[j] = relevances[j] * point[j];
        scaled[n_dim] += scaled[j] * point[j];
    }
    expect("weigh_covariances", /* distances from products lose digits */
           1e-4 * kernels->weigh_covariances(&law, point, scaled, lengths, bar, STRIDE), 1e-4 * sum);

    kernels->relevance_slopes(&law, point, STRIDE, terms, rows, slopes);
    for (int j = 0; j < 2 * n_dim; j++) {
        double own = relevances[j / 2], slope = 0.0, step = 1e-5;
        for (int sign = -1; sign < 2; sign += 2) {
            relevances[j / 2] = own * exp(sign * step);
            for (int i = 0; i < STRIDE; i++)
                slope += sign * covariance(&law, i) * rows[j % 2][i] / (2 * step);
        }
        relevances[j / 2] = own;
        expect("relevance_slopes", 1e-5 * slopes[j], 1e-5 * slope); /* differences lose digits */
    }
}

/* The first outputs of wyrand from 0, worked out with whole numbers of any size. */
static void check_random_numbers(void)
{
    const uint64_t wanted[] = {0x9A45CD888D59F0D6u, 0x01445B6A189663F5u};
    mx_rng fresh = {0};
    for (int i = 0; i < 2; i++)
        expect("mx_bits", mx_bits(&fresh) == wanted[i], 1);
}

int main(void)
{
    const mx_kernels *kernels;
    check_random_numbers();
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
            check_models(kernels, 2 + round % (ROWS - 2), round % 3);
        }
        printf("%s %08lx%08lx\n", kernels->name, (unsigned long)(digest >> 32),
               (unsigned long)(digest & 0xFFFFFFFFu));
    }
    return 0;
}
