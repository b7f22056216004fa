/* A set of points that can be cut to its non-dominated members, thinned and searched. */
#ifndef MX_FRONT_H
#define MX_FRONT_H

#include "kernels/kernels.h"
#include "order.h"

#define MX_MAX_LEVELS 8
#define MX_STRIPS 1024

typedef struct {
    const mx_kernels *kernels;
    int n_obj, capacity;
    const double *points; /* the caller's rows, each n_obj finite objectives */
    int *order;           /* the caller's permutation of the rows; members come first */

    /* Members' objectives, by objective. Above two objectives they are the leaves of a tree whose
     * nodes each hold the lower corner of MX_BLOCK children. */
    double *columns;
    int stride, n_indexed, n_levels, level_start[MX_MAX_LEVELS];
    int64_t visits; /* to the tree's nodes, as a measure of work; the caller may reset it */

    /* Two objectives: the first is cut into strips, each with the best second objective of the
     * members in earlier strips, and their number. */
    double strip_origin, strips_per_unit, last_strip, strip_bar[MX_STRIPS];
    int strip_start[MX_STRIPS + 1];

    mx_item *items;
    int *spare, *cover;
    unsigned char *state;
    double *scaled;
} mx_front;

/* Returns zero when out of memory; mx_front_free is safe either way. */
int mx_front_init(mx_front *, const mx_kernels *, int n_obj, int capacity, const double *points,
                  int *order);
void mx_front_free(mx_front *);

/* Cuts the first `count` rows of the order to distinct non-dominated ones and returns how many.
 * The first `settled` are the outcome of an earlier call. Two objectives end up sorted. */
int mx_front_filter(mx_front *, int count, int settled);

/* One pass over filtered members that drops up to `excess` of the least useful, never the best of
 * an objective. Returns the new count. Above two objectives `grain` gets the largest shortfall, in
 * each objective, at which a neighbour was allowed to stand in for a dropped member. */
int mx_front_thin(mx_front *, int count, int excess, double *grain);

/* Prepares mx_front_covers for filtered members. */
void mx_front_index(mx_front *, int count);

/* Whether an indexed member is nowhere worse than `point`. */
int mx_front_covers(mx_front *, const double *point);

MX_INLINE int mx_strip(const mx_front *front, double x)
{
    return (int)mx_clip((x - front->strip_origin) * front->strips_per_unit, 0.0, front->last_strip);
}

/* Two objectives: a quick look that settles most cases. True only where mx_front_covers is. */
MX_INLINE int mx_front_plainly_covers(const mx_front *front, double x, double y)
{
    return front->n_indexed && y >= front->strip_bar[mx_strip(front, x)];
}

/* The additive epsilon by which `f` is ahead of `count` rows, with each objective in its unit. */
MX_INLINE double mx_lead(const double *points, const int *rows, int count, int n_obj,
                         const double *inverse_unit, const double *f)
{
    double least = MX_FAR;
    for (int i = 0; i < count; i++) {
        const double *member = points + (size_t)rows[i] * n_obj;
        double lead = -MX_FAR;
        for (int k = 0; k < n_obj; k++)
            lead = mx_max((member[k] - f[k]) * inverse_unit[k], lead);
        least = mx_min(lead, least);
    }
    return least;
}

/* mx_lead over the first `count` rows of the order, which start with the indexed members. */
double mx_front_lead(const mx_front *, int count, const double *inverse_unit, const double *f);

/* Moves the members whose state is MX_DROPPED behind the others; returns how many stay. */
enum { MX_KEPT, MX_DROPPED, MX_PINNED };
int mx_front_sweep(mx_front *, int count);

/* Sets every member's state: pinned for the best of each objective, kept for the rest. */
void mx_front_pin_extremes(mx_front *, int count);

MX_INLINE const double *mx_member(const mx_front *front, int position)
{
    return front->points + (size_t)front->order[position] * front->n_obj;
}

#endif
