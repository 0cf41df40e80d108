/* Preloaded under Valgrind, which slows a program so much that the examples' budgets would run out. */
#define _GNU_SOURCE
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *time) {
    const int status = (int)syscall(SYS_clock_gettime, clock, time);
    if (status == 0 && clock == CLOCK_MONOTONIC) {
        time->tv_nsec = time->tv_sec % 1000 * 1000000 + time->tv_nsec / 1000;
        time->tv_sec /= 1000;
    }
    return status;
}
