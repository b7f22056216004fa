#include "front/front.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FULL_BUCKET 24 /* more items than this are too many for insertion sort */
#define STRIPS_PER_MEMBER 4
#define SHORT_SEARCH 8 /* members, among which a search always takes the same steps */

static int blocks(int count) { return (count + MX_BLOCK - 1) / MX_BLOCK; }

int mx_front_init(mx_front *front, const mx_kernels *kernels, int n_obj, int capacity,
                  const double *points, int *order)
{
    size_t rows = (size_t)capacity + MX_BLOCK;
    *front = (mx_front){.kernels = kernels, .n_obj = n_obj, .capacity = capacity,
                        .points = points, .order = order};
    front->stride = capacity + capacity / (MX_BLOCK - 1) + 2 * MX_MAX_LEVELS * MX_BLOCK;
    front->columns = malloc(sizeof(double) * (size_t)front->stride * n_obj);
    front->scaled = malloc(sizeof(double) * rows * n_obj);
    front->items = malloc(sizeof(mx_item) * rows);
    front->spare = malloc(sizeof(int) * rows);
    front->cover = malloc(sizeof(int) * rows);
    front->state = malloc(rows);
    return front->columns && front->scaled && front->items && front->spare && front->cover &&
           front->state;
}

void mx_front_free(mx_front *front)
{
    free(front->columns);
    free(front->scaled);
    free(front->items);
    free(front->spare);
    free(front->cover);
    free(front->state);
    *front = (mx_front){0};
}

int mx_front_sweep(mx_front *front, int count)
{
    int kept = 0, dropped = 0;
    for (int i = 0; i < count; i++) {
        int row = front->order[i], drop = front->state[i] == MX_DROPPED;
        front->order[kept] = front->spare[dropped] = row;
        kept += !drop, dropped += drop;
    }
    memcpy(front->order + kept, front->spare, sizeof(int) * (size_t)dropped);
    return kept;
}

static void index_strips(mx_front *front, int count)
{
    double *x = front->columns, *y = x + front->stride;
    int *starts = front->strip_start;
    front->strip_origin = x[0];
    int n_strips = count < MX_STRIPS / STRIPS_PER_MEMBER ? STRIPS_PER_MEMBER * count : MX_STRIPS;
    front->last_strip = n_strips - 1;
    front->strips_per_unit = mx_clip(front->last_strip / (x[count - 1] - x[0]), 0.0, 1e300);
    memset(starts, 0, sizeof(int) * ((size_t)n_strips + 1));
    for (int i = 0; i < count; i++)
        starts[mx_strip(front, x[i]) + 1] = i + 1;
    for (int strip = 0, start = 0; strip <= n_strips; strip++)
        starts[strip] = start = starts[strip] > start ? starts[strip] : start;
    front->strip_bar[0] = INFINITY;
    for (int strip = 1; strip < n_strips; strip++) /* the first member is in the first strip */
        front->strip_bar[strip] = y[starts[strip] - 1];
    for (int i = count; i < count + SHORT_SEARCH; i++)
        x[i] = NAN;
}

void mx_front_index(mx_front *front, int count)
{
    front->n_indexed = count;
    for (int k = 0; k < front->n_obj; k++) {
        double *level = front->columns + (size_t)k * front->stride;
        for (int i = 0; i < count; i++)
            level[i] = mx_member(front, i)[k];
        if (front->n_obj == 2)
            continue;
        front->n_levels = 0;
        for (int size = count, start = 0; size > 0; size = size > MX_BLOCK ? blocks(size) : 0) {
            int padded = blocks(size) * MX_BLOCK;
            front->level_start[front->n_levels++] = start;
            for (int i = size; i < padded; i++)
                level[i] = INFINITY;
            for (int block = 0; block < blocks(size); block++) {
                double least = INFINITY;
                for (int i = 0; i < MX_BLOCK; i++)
                    least = mx_min(level[block * MX_BLOCK + i], least);
                level[padded + block] = least;
            }
            level += padded, start += padded;
        }
    }
    if (front->n_obj == 2 && count > 0)
        index_strips(front, count);
}

static int block_covers(mx_front *front, int level, int block, const double *point)
{
    int first = block * MX_BLOCK;
    if ((int64_t)first << 4 * level >= front->n_indexed) /* padding covers only a non-finite point */
        return 0;
    front->visits++;
    unsigned mask = front->kernels->covering(front->columns + front->level_start[level] + first,
                                             front->stride, front->n_obj, point);
    if (level == 0)
        return mask != 0;
    for (; mask; mask &= mask - 1)
        if (block_covers(front, level - 1, first + mx_lowest_bit(mask), point))
            return 1;
    return 0;
}

int mx_front_covers(mx_front *front, const double *point)
{
    if (front->n_indexed == 0)
        return 0;
    if (front->n_obj > 2)
        return block_covers(front, front->n_levels - 1, 0, point);
    /* The last member that is no worse in the first objective is the best in the second. */
    int strip = mx_strip(front, point[0]), first = front->strip_start[strip];
    first -= first > 0;
    const double *at = front->columns + first;
    for (int span = front->strip_start[strip + 1] - first; span > SHORT_SEARCH; span -= span / 2)
        at += at[span / 2] <= point[0] ? span / 2 : 0;
    int passed = 0;
    for (int i = 1; i < SHORT_SEARCH; i++)
        passed += at[i] <= point[0];
    at += passed;
    return (at[0] <= point[0]) & (at[front->stride] <= point[1]);
}

double mx_front_lead(const mx_front *front, int count, const double *inverse_unit, const double *f)
{
    if (front->n_obj > 2)
        return mx_lead(front->points, front->order, count, front->n_obj, inverse_unit, f);
    /* Along the indexed members one objective's lead rises and the other's falls. The larger of
     * the two is least where they cross. */
    const double *x = front->columns, *y = x + front->stride;
    int at = 0, sorted = front->n_indexed;
    for (int span = sorted; span > 1; span -= span / 2) {
        int next = at + span / 2;
        at = (x[next] - f[0]) * inverse_unit[0] <= (y[next] - f[1]) * inverse_unit[1] ? next : at;
    }
    int around = sorted - at < 2 ? sorted - at : 2;
    return mx_min(mx_lead(front->points, front->order + at, around, 2, inverse_unit, f),
                  mx_lead(front->points, front->order + sorted, count - sorted, 2, inverse_unit, f));
}

/* Sorts by dealing into as many buckets as there are items, most of which then hold one or none. */
static void deal(mx_front *front, const int *rows, int count, mx_item *sorted)
{
    double least = INFINITY, most = -INFINITY, *keys = front->scaled;
    int *ends = front->spare, *buckets = front->cover;
    for (int i = 0; i < count; i++) {
        keys[i] = front->points[2 * (size_t)rows[i]];
        least = mx_min(keys[i], least), most = mx_max(keys[i], most);
    }
    double per_unit = mx_clip(count / (most - least), 0.0, 1e300);
    memset(ends, 0, sizeof(int) * ((size_t)count + 1));
    for (int i = 0; i < count; i++) {
        buckets[i] = (int)mx_clip((keys[i] - least) * per_unit, 0.0, count - 1.0);
        ends[buckets[i] + 1]++;
    }
    int fullest = 0;
    for (int b = 0; b < count; b++) {
        fullest = ends[b + 1] > fullest ? ends[b + 1] : fullest;
        ends[b + 1] += ends[b];
    }
    for (int i = 0; i < count; i++)
        sorted[ends[buckets[i]]++] = (mx_item){keys[i], rows[i]};
    for (int b = 0, start = 0; fullest > FULL_BUCKET && b < count; start = ends[b++])
        if (ends[b] - start > FULL_BUCKET)
            mx_order(sorted + start, ends[b] - start, 0, count);
    for (int i = 1, at; i < count; i++) {
        mx_item item = sorted[i];
        for (at = i; at > 0 && item.key < sorted[at - 1].key; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = item;
    }
}

static int filter_sorted(mx_front *front, int count, int settled)
{
    mx_item *old = front->items, *fresh = old + settled;
    double bar = INFINITY;
    int *order = front->order;
    for (int i = 0; i < settled; i++)
        old[i] = (mx_item){mx_member(front, i)[0], order[i]};
    deal(front, order + settled, count - settled, fresh);
    const mx_item *heads[2] = {old, fresh};
    int at = 0;
    for (; heads[0] < fresh && heads[1] < old + count; at++) {
        int take_fresh = heads[1]->key < heads[0]->key;
        order[at] = take_fresh ? heads[1]->index : heads[0]->index;
        heads[0] += !take_fresh, heads[1] += take_fresh;
    }
    for (const mx_item *rest = heads[0] < fresh ? heads[0] : heads[1]; at < count; at++)
        order[at] = rest++->index;
    for (int i = 0; i < count; i++) {
        double y = mx_member(front, i)[1];
        front->state[i] = y < bar ? MX_KEPT : MX_DROPPED;
        bar = mx_min(y, bar);
    }
    count = mx_front_sweep(front, count);
    for (int i = 0; i < count; i++) { /* of equals in the first objective, the last is the best */
        int tied = i + 1 < count && mx_member(front, i)[0] == mx_member(front, i + 1)[0];
        front->state[i] = tied ? MX_DROPPED : MX_KEPT;
    }
    return mx_front_sweep(front, count);
}

/* Orders rows as the leaves of a k-d tree, so that each block lies close together. */
static void cluster(const mx_front *front, mx_item *items, int count, int axis)
{
    if (count <= MX_BLOCK)
        return;
    int split = MX_BLOCK;
    while (2 * split < count)
        split *= 2;
    for (int i = 0; i < count; i++)
        items[i].key = front->points[(size_t)items[i].index * front->n_obj + axis];
    mx_select(items, count, split);
    cluster(front, items, split, (axis + 1) % front->n_obj);
    cluster(front, items + split, count - split, (axis + 1) % front->n_obj);
}

int mx_front_filter(mx_front *front, int count, int settled)
{
    if (front->n_obj == 2)
        return filter_sorted(front, count, settled);
    for (int i = 0; i < count; i++)
        front->items[i].index = front->order[i];
    cluster(front, front->items, count, 0);
    for (int i = 0; i < count; i++)
        front->order[i] = front->items[i].index;
    mx_front_index(front, count);
    for (int i = 0; i < count; i++) {
        const double *point = mx_member(front, i);
        front->columns[i] = INFINITY; /* hidden from its own search, and for good if covered */
        front->state[i] = mx_front_covers(front, point) ? MX_DROPPED : MX_KEPT;
        if (front->state[i] == MX_KEPT)
            front->columns[i] = point[0];
    }
    return mx_front_sweep(front, count);
}
