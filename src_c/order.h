/* Sorting and selection of keyed indices. Unlike qsort, the order of ties is the same everywhere. */
#ifndef MX_ORDER_H
#define MX_ORDER_H

#include "common.h"

typedef struct {
    double key;
    int index;
} mx_item;

/* Moves the items below `pivot` (or, with `inclusive`, not above it) to the front. Branch-free. */
MX_INLINE int mx_partition(mx_item *items, int count, double pivot, int inclusive)
{
    int front = 0;
    for (int i = 0; i < count; i++) {
        mx_item item = items[i];
        items[i] = items[front];
        items[front] = item;
        front += inclusive ? !(pivot < item.key) : item.key < pivot;
    }
    return front;
}

/* Puts the items that belong at positions first..last there, in order. */
static inline void mx_order(mx_item *items, int count, int first, int last)
{
    uint32_t scramble = (uint32_t)count; /* scattered pivots: inputs often come partly sorted */
    while (count > 1 && first < count && last >= 0) {
        double sample[3];
        for (int i = 0; i < 3; i++) {
            scramble = scramble * 1664525u + 1013904223u;
            sample[i] = items[((uint64_t)scramble * (uint32_t)count) >> 32].key;
        }
        double pivot = mx_clip(sample[0], mx_min(sample[1], sample[2]), mx_max(sample[1], sample[2]));
        int split = mx_partition(items, count, pivot, 0);
        if (split == 0) {
            split = mx_partition(items, count, pivot, 1); /* all equal, so already in order */
        } else if (2 * split > count) {
            mx_order(items + split, count - split, first - split, last - split);
            count = split;
            continue;
        } else {
            mx_order(items, split, first, last);
        }
        items += split, count -= split, first -= split, last -= split;
    }
}

/* The key that would stand at `position` after sorting; no larger one is left before it. */
static inline double mx_select(mx_item *items, int count, int position)
{
    mx_order(items, count, position, position);
    return items[position].key;
}

#endif
