/* The kernels that the test problems use; part of body.h. */

MX_INLINE vec linear(double constant, double slope, vec x)
{
    return vec_add(vec_splat(constant), vec_mul(vec_splat(slope), x));
}

/* cos 2a = 1 - 2 sin^2 a, with Taylor's series of the sine in Estrin's order. */
MX_INLINE vec cosine(vec turns)
{
    vec rounder = vec_splat(0x1.8p52), whole = vec_sub(vec_add(turns, rounder), rounder);
    vec x = vec_mul(vec_splat(MX_PI), vec_sub(turns, whole));
    vec x2 = vec_mul(x, x), x4 = vec_mul(x2, x2), x8 = vec_mul(x4, x4);
    vec low = vec_add(linear(1.0, -1.0 / 6, x2), vec_mul(x4, linear(1.0 / 120, -1.0 / 5040, x2)));
    vec middle = vec_add(linear(1.0 / 362880, -1.0 / 39916800, x2),
                         vec_mul(x4, linear(1.0 / 6227020800.0, -1.0 / 1307674368000.0, x2)));
    vec high = linear(1.0 / 355687428096000.0, -1.0 / 121645100408832000.0, x2);
    vec sine = vec_mul(x, vec_add(low, vec_mul(x8, vec_add(middle, vec_mul(x8, high)))));
    return linear(1.0, -2.0, vec_mul(sine, sine));
}

static void cos_turns(double *out, const double *x, double factor, int width)
{
    for (ptrdiff_t at = 0; at < width; at += MX_LANES)
        vec_store(out + at, cosine(vec_mul(vec_splat(factor), vec_load(x + at))));
}

/* amplitude sin(2 pi turns + phase), by the addition theorem. */
typedef struct {
    vec sine, cosine;
    const double *phase_sines, *phase_cosines;
} wave;

MX_INLINE wave make_wave(const double *phases, double amplitude, double turns, ptrdiff_t width)
{
    double lanes[MX_LANES];
    vec_store(lanes, vec_mul(vec_splat(amplitude), cosine(vec_of(turns, turns - 0.25, 0.0, 0.0))));
    return (wave){vec_splat(lanes[1]), vec_splat(lanes[0]), phases, phases + width};
}

MX_INLINE vec wave_at(const wave *w, ptrdiff_t at)
{
    return vec_add(vec_mul(w->sine, vec_load(w->phase_cosines + at)),
                   vec_mul(w->cosine, vec_load(w->phase_sines + at)));
}

static void leave_wave(double *out, const double *x, const double *phases, double amplitude,
                       double turns, int width)
{
    wave w = make_wave(phases, amplitude, turns, width);
    for (ptrdiff_t at = 0; at < width; at += MX_LANES)
        vec_store(out + at, vec_sub(vec_load(x + at), wave_at(&w, at)));
}

MX_INLINE void add_terms(vec *sums, int n_rows, const double *terms, const wave *less, int square,
                         const double *weights, ptrdiff_t width, ptrdiff_t at)
{
    vec term = vec_load(terms + at);
    if (less)
        term = vec_sub(term, wave_at(less, at));
    if (square)
        term = vec_mul(term, term);
    for (int k = 0; k < n_rows; k++)
        sums[k] = vec_add(sums[k], vec_mul(term, vec_load(weights + k * width + at)));
}

MX_INLINE void add_sums_of(double *f, int n_obj, const double *terms, const wave *less, int square,
                           const double *weights, ptrdiff_t width)
{
    vec sums[3] = {vec_splat(0.0), vec_splat(0.0), vec_splat(0.0)};
    int n_rows = n_obj == 2 ? 1 : 3;
    ptrdiff_t at = width & MX_LANES;
    if (at)
        add_terms(sums, n_rows, terms, less, square, weights, width, 0);
    for (; at < width; at += 2 * MX_LANES) {
        add_terms(sums, n_rows, terms, less, square, weights, width, at);
        add_terms(sums, n_rows, terms, less, square, weights, width, at + MX_LANES);
    }
    double lanes[MX_LANES];
    vec_store(lanes, sums[0]);
    for (int k = 0; k < n_obj; k++)
        f[k] += n_obj == 2 ? lanes[k] + lanes[k + 2] : vec_sum(sums[k]);
}

static void add_sums(double *f, int n_obj, const double *terms, int square, const double *weights,
                     int width)
{
    if (n_obj == 2)
        add_sums_of(f, 2, terms, NULL, square, weights, width);
    else
        add_sums_of(f, 3, terms, NULL, square, weights, width);
}

static void add_wave_squares(double *f, int n_obj, const double *x, const double *phases,
                             double amplitude, double turns, const double *weights, int width)
{
    wave w = make_wave(phases, amplitude, turns, width);
    if (n_obj == 2)
        add_sums_of(f, 2, x, &w, 1, weights, width);
    else
        add_sums_of(f, 3, x, &w, 1, weights, width);
}
