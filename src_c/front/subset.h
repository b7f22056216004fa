#ifndef MX_SUBSET_H
#define MX_SUBSET_H

#include "front/front.h"

/* Moves `size` well-spread members of a filtered front, the best of each objective among them, to
 * the start of its order. The front should span about [0, 1] in each objective, and
 * n_obj <= size < count. */
void mx_front_choose(mx_front *, int count, int size);

#endif
