/* Choosing the members of a front that represent it best. */
#include "front/subset.h"

#include <math.h>
#include <string.h>

#define REFERENCE 1.1
/* Greedy choice costs count * size; a larger choice is left to thinning. */
#define MAX_GREEDY 2000
/* Further points add little volume, and choosing by volume would crowd them at the edges. */
#define MAX_BY_VOLUME 128
/* What being worse than a chosen member counts for, so that stragglers are not preferred. */
#define BEHIND 0.25

static void thin_to(mx_front *front, int count, int size)
{
    double grain[MX_MAX_OBJECTIVES];
    while (count > size) {
        int excess = count - size < count / 4 + 1 ? count - size : count / 4 + 1;
        count = mx_front_thin(front, count, excess, grain);
    }
}

/* Two objectives: thin, then move each choice to where it dominates most between its neighbours. */
static void choose_by_area(mx_front *front, int count, int size)
{
    int *chosen = front->cover;
    memcpy(front->scaled, front->order, sizeof(int) * (size_t)count); /* thinning unsorts them */
    thin_to(front, count, size);
    memset(front->state, MX_DROPPED, (size_t)front->capacity);
    for (int i = 0; i < size; i++)
        front->state[front->order[i]] = MX_KEPT;
    memcpy(front->order, front->scaled, sizeof(int) * (size_t)count);
    for (int i = 0, found = 0; i < count; i++)
        if (front->state[front->order[i]] == MX_KEPT)
            chosen[found++] = i;
    for (int round = 0, moved = 1; moved && round < 200; round++) {
        moved = 0;
        for (int i = 1; i < size - 1; i++) {
            double top = mx_member(front, chosen[i - 1])[1], most = -1.0;
            double right = mx_member(front, chosen[i + 1])[0];
            int before = chosen[i];
            for (int at = chosen[i - 1] + 1; at < chosen[i + 1]; at++) {
                double area = (right - mx_member(front, at)[0]) * (top - mx_member(front, at)[1]);
                if (area > most)
                    most = area, chosen[i] = at;
            }
            moved |= chosen[i] != before;
        }
    }
    memset(front->state, MX_DROPPED, (size_t)count);
    for (int i = 0; i < size; i++)
        front->state[chosen[i]] = MX_PINNED;
}

/* The volume that `p` adds to `size` points sorted by their third objective. `x` and `y` get the
 * staircase that bounds p's own area in the current slice. */
static double added_volume(const double *p, const double *chosen, int size, double *x, double *y)
{
    if (p[0] >= REFERENCE || p[1] >= REFERENCE || p[2] >= REFERENCE)
        return 0.0;
    double volume = 0.0, level = p[2], area = (REFERENCE - p[0]) * (REFERENCE - p[1]);
    int steps = 2;
    x[0] = p[0], y[0] = REFERENCE, x[1] = REFERENCE, y[1] = p[1];
    for (const double *q = chosen; q < chosen + 3 * size && q[2] < REFERENCE; q += 3) {
        double qx = mx_max(q[0], p[0]), qy = mx_max(q[1], p[1]);
        if ((qx >= x[steps - 1]) | (qy >= y[0]))
            continue;
        int first = 0;
        while (x[first + 1] <= qx)
            first++;
        if (y[first] <= qy)
            continue;
        volume += area * (mx_max(q[2], level) - level);
        level = mx_max(q[2], level);
        if (qx == p[0] && qy == p[1])
            return volume;
        first += x[first] < qx;
        int end = first;
        while (end < steps && y[end] >= qy)
            end++;
        memmove(x + first + 1, x + end, sizeof(double) * (size_t)(steps - end));
        memmove(y + first + 1, y + end, sizeof(double) * (size_t)(steps - end));
        x[first] = qx, y[first] = qy, steps += first + 1 - end;
        area = 0.0;
        for (int i = 0; i + 1 < steps; i++)
            area += (x[i + 1] - x[i]) * (y[i] - p[1]);
    }
    return volume + area * (REFERENCE - level);
}

static void insert_by_height(double *chosen, int size, const double *p)
{
    double *at = chosen + 3 * size;
    for (; at > chosen && at[-1] > p[2]; at -= 3)
        memcpy(at, at - 3, 3 * sizeof(double));
    memcpy(at, p, 3 * sizeof(double));
}

static void sift_down(mx_item *heap, int size)
{
    mx_item item = heap[0];
    int at = 0;
    for (int child = 1; child < size; at = child, child = 2 * at + 1) {
        child += child + 1 < size && heap[child + 1].key > heap[child].key;
        if (heap[child].key <= item.key)
            break;
        heap[at] = heap[child];
    }
    heap[at] = item;
}

/* Three objectives: keep adding the member that adds most hypervolume. What a member adds only
 * shrinks, so only the top of the heap needs measuring again. */
static void add_by_volume(mx_front *front, int count, int size)
{
    double *chosen = front->scaled, *x = front->columns, *y = x + front->stride;
    mx_item *heap = front->items;
    int found = 0, waiting = 0;
    for (int i = 0; i < count; i++) {
        if (front->state[i] == MX_PINNED)
            insert_by_height(chosen, found++, mx_member(front, i));
        else
            heap[waiting++] = (mx_item){INFINITY, i};
    }
    while (found < size && heap[0].key > 0.0) {
        int top = heap[0].index;
        heap[0].key = added_volume(mx_member(front, top), chosen, found, x, y);
        sift_down(heap, waiting);
        if (heap[0].index == top && heap[0].key > 0.0) {
            front->state[top] = MX_PINNED;
            insert_by_height(chosen, found++, mx_member(front, top));
            heap[0] = heap[--waiting];
            sift_down(heap, waiting);
        }
    }
}

void mx_add_farthest(const double *points, const int *rows, int count, int n_dim,
                     const double *bonus, double behind, double *gaps, int *chosen, int n_given,
                     int size)
{
    for (int found = 0; found < size; found++) {
        if (found >= n_given) {
            chosen[found] = 0;
            for (int i = 1; i < count; i++)
                chosen[found] = gaps[i] > gaps[chosen[found]] ? i : chosen[found];
        }
        const double *q = points + (size_t)rows[chosen[found]] * n_dim;
        for (int i = 0; i < count; i++) {
            const double *p = points + (size_t)rows[i] * n_dim;
            double squares = 0.0, factor = bonus[rows[i]];
            for (int k = 0; k < n_dim; k++) {
                double apart = mx_max(q[k] - p[k], behind * (p[k] - q[k]));
                squares += apart * apart;
            }
            gaps[i] = mx_min(squares * factor * factor, gaps[i]);
        }
        gaps[chosen[found]] = -1.0;
    }
}

static void add_by_distance(mx_front *front, int count, int size, const double *bonus)
{
    double *gaps = front->columns;
    int *chosen = front->cover, found = 0;
    for (int i = 0; i < count; i++) {
        gaps[i] = INFINITY;
        if (front->state[i] == MX_PINNED)
            chosen[found++] = i;
    }
    if (found < size)
        mx_add_farthest(front->points, front->order, count, front->n_obj, bonus, BEHIND, gaps,
                        chosen, found, size);
    for (; found < size; found++)
        front->state[chosen[found]] = MX_PINNED;
}

void mx_front_choose(mx_front *front, int count, int size, const double *bonus)
{
    if (front->n_obj == 2) {
        choose_by_area(front, count, size);
    } else if (size > MAX_GREEDY) {
        thin_to(front, count, size);
        return;
    } else {
        mx_front_pin_extremes(front, count);
        if (front->n_obj == 3)
            add_by_volume(front, count, size < MAX_BY_VOLUME ? size : MAX_BY_VOLUME);
        add_by_distance(front, count, size, bonus);
    }
    for (int i = 0; i < count; i++)
        front->state[i] = front->state[i] == MX_PINNED ? MX_KEPT : MX_DROPPED;
    mx_front_sweep(front, count);
}
