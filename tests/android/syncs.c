/*
 * Preloaded into every process of the shim's benchmark. It counts their calls of fsync and
 * fdatasync in a file that they share with rig.bench.Counters, which can also turn syncing off.
 */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct {
    atomic_long count;
    atomic_long skip;
} *shared;

__attribute__((constructor)) static void map_shared_file(void) {
    int file = open("/tmp/syncs", O_RDWR | O_CLOEXEC);
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (shared == MAP_FAILED) abort();
    close(file);
}

static int count_and_sync(long call, int file) {
    shared->count++;
    return shared->skip ? 0 : (int)syscall(call, file);
}

int fsync(int file) {
    return count_and_sync(SYS_fsync, file);
}

int fdatasync(int file) {
    return count_and_sync(SYS_fdatasync, file);
}
