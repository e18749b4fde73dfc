// Preloaded into the daemon, this shifts its clocks by what the file $FAKE_CLOCKS says.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

struct shifts {
    int64_t date;   // Seconds added to CLOCK_REALTIME.
    int64_t uptime; // Seconds added to CLOCK_BOOTTIME.
    int64_t dozing; // If not zero, a long poll() never times out, as if the device slept through it.
};

static const volatile struct shifts *shifts;
static int (*real_clock_gettime)(clockid_t, struct timespec *);
static int (*real_poll)(struct pollfd *, nfds_t, int);

__attribute__((constructor)) static void start(void) {
    int file = open(getenv("FAKE_CLOCKS"), O_RDONLY | O_CLOEXEC);
    shifts = mmap(NULL, sizeof *shifts, PROT_READ, MAP_SHARED, file, 0);
    real_clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
    real_poll = dlsym(RTLD_NEXT, "poll");
    if (shifts == MAP_FAILED) abort();
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    int result = real_clock_gettime(clock, time);
    if (clock == CLOCK_REALTIME) time->tv_sec += shifts->date;
    if (clock == CLOCK_BOOTTIME) time->tv_sec += shifts->uptime;
    return result;
}

int poll(struct pollfd *fds, nfds_t count, int timeout) {
    return real_poll(fds, count, shifts->dozing && timeout > 1000 ? -1 : timeout);
}
