#ifndef MX_CLOCK_H
#define MX_CLOCK_H

/* Seconds on a clock that never runs backwards. */
double mx_seconds(void);

#endif
