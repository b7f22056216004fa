#ifndef MX_SUBSET_H
#define MX_SUBSET_H

#include "front/front.h"

/* Moves `size` well-spread members of a filtered front, the best of each objective among them, to
 * the start of its order. The front should span about [0, 1] in each objective, and
 * n_obj <= size < count. Above two objectives, the distances of each row count `bonus` times. */
void mx_front_choose(mx_front *, int count, int size, const double *bonus);

/* Farthest-point choice among `count` rows. `chosen` has `n_given` positions, and gets more up to
 * `size`. `gaps` has each one's squared distance so far, times its squared bonus. A coordinate in
 * which a point lies above the chosen one is multiplied by `behind`. */
void mx_add_farthest(const double *points, const int *rows, int count, int n_dim,
                     const double *bonus, double behind, double *gaps, int *chosen, int n_given,
                     int size);

#endif
