/* Dropping the members of a front that would be missed least. */
#include <math.h>
#include <string.h>

#include "front/front.h"

void mx_front_pin_extremes(mx_front *front, int count)
{
    int m = front->n_obj;
    memset(front->state, MX_KEPT, (size_t)count);
    for (int k = 0; k < m && count > 0; k++) {
        int best = 0;
        for (int i = 1; i < count; i++) {
            const double *a = mx_member(front, i), *b = mx_member(front, best);
            int step = 0; /* the following objectives break ties */
            while (a[k] == b[k] && step < m - 1 && a[(k + step) % m] == b[(k + step) % m])
                step++;
            if (step ? a[(k + step) % m] < b[(k + step) % m] : a[k] < b[k])
                best = i;
        }
        front->state[best] = MX_PINNED;
    }
}

/* Two objectives: the area that only this member dominates, which no scaling reorders. */
static void measure_areas(mx_front *front, int count, double *loss)
{
    const double *first = mx_member(front, 0), *last = mx_member(front, count - 1);
    double across = 1.0 / (last[0] - first[0]), down = 1.0 / (first[1] - last[1]);
    memset(front->state, MX_KEPT, (size_t)count);
    front->state[0] = front->state[count - 1] = MX_PINNED;
    for (int i = 1; i < count - 1; i++) {
        const double *point = mx_member(front, i);
        loss[i] = (mx_member(front, i + 1)[0] - point[0]) * across *
                  ((mx_member(front, i - 1)[1] - point[1]) * down);
        front->cover[i] = i + 1;
    }
}

/* An objective's extent without its worst tenth, where outliers live. */
static double extent(mx_front *front, int count, int k, double *least)
{
    double most = *least = mx_member(front, 0)[k];
    for (int i = 0; i < count; i++) {
        front->items[i].key = mx_member(front, i)[k];
        *least = mx_min(front->items[i].key, *least);
        most = mx_max(front->items[i].key, most);
    }
    double usual = mx_select(front->items, count, (int)(0.9 * (count - 1)));
    return mx_clip((usual > *least ? usual : most) - *least, 1e-300, 1e300);
}

/* More objectives: by how much the best of the nearby members falls short of dominating it. */
static void measure_shortfalls(mx_front *front, int count, double *loss, double *scale)
{
    size_t stride = (size_t)count + MX_BLOCK;
    mx_front_pin_extremes(front, count);
    for (int k = 0; k < front->n_obj; k++) {
        double least, *column = front->scaled + k * stride;
        scale[k] = extent(front, count, k, &least);
        for (int i = 0; i < count; i++)
            column[i] = mx_min((mx_member(front, i)[k] - least) / scale[k], MX_FAR);
        for (int i = count; i < count + MX_BLOCK; i++)
            column[i] = INFINITY;
    }
    for (int i = 0; i < count; i++) {
        double shortfall[MX_BLOCK] = {0}, least = INFINITY;
        int first = i < MX_BLOCK / 2 ? 0 : i - MX_BLOCK / 2, nearest = 0;
        for (int k = 0; k < front->n_obj; k++) {
            const double *column = front->scaled + k * stride;
            for (int j = 0; j < MX_BLOCK; j++)
                shortfall[j] = mx_max(column[first + j] - column[i], shortfall[j]);
        }
        shortfall[i - first] = INFINITY;
        for (int j = 0; j < MX_BLOCK; j++) {
            nearest = shortfall[j] < least ? j : nearest;
            least = mx_min(shortfall[j], least);
        }
        loss[i] = least, front->cover[i] = first + nearest;
    }
}

int mx_front_thin(mx_front *front, int count, int excess, double *grain)
{
    double scale[MX_MAX_OBJECTIVES] = {0}, *loss = front->columns;
    int candidates = 0;
    front->n_indexed = 0; /* the losses overwrite the index */
    if (front->n_obj == 2)
        measure_areas(front, count, loss);
    else
        measure_shortfalls(front, count, loss, scale);
    for (int i = 0; i < count; i++)
        if (front->state[i] == MX_KEPT)
            front->items[candidates++] = (mx_item){mx_max(loss[i], 0.0), i};
    excess = excess < candidates ? excess : candidates;
    if (excess < 1)
        return count;
    double threshold = mx_select(front->items, candidates, excess - 1);
    for (int i = 0; i < excess; i++) {
        /* A loss holds only while the member that stands in stays. */
        int member = front->items[i].index, cover = front->cover[member];
        if (front->state[member] == MX_KEPT && front->state[cover] != MX_DROPPED)
            front->state[member] = MX_DROPPED, front->state[cover] = MX_PINNED;
    }
    for (int k = 0; k < front->n_obj; k++)
        grain[k] = front->n_obj == 2 ? 0.0 : threshold * scale[k];
    return mx_front_sweep(front, count);
}
