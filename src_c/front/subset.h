#ifndef MX_SUBSET_H
#define MX_SUBSET_H

#include "front/front.h"

/* Moves `size` well-spread members of a filtered front, the best of each objective among them, to
 * the start of its order. The front should span about [0, 1] in each objective, and
 * n_obj <= size < count. Above two objectives, the distances of each row count `bonus` times. */
void mx_front_choose(mx_front *, int count, int size, const double *bonus);

#endif
