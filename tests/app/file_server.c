// Preloaded into the program, this stands in for a file server. It lists what each rank syncs in $SYNC_LOG, and
// tells the last rank of a full quota when it closes a file whose name holds $OVER_QUOTA. $OPEN_LOG lists how each
// file that is closed had been opened.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int number(const char* name, int otherwise) {
  const char* text = getenv(name);
  return text ? atoi(text) : otherwise;
}

static void find_path(int descriptor, char* path, size_t size) {
  char link[64];
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  const ssize_t length = readlink(link, path, size - 1);
  path[length > 0 ? length : 0] = 0;
}

int fsync(int descriptor) {
  const char* name = getenv("SYNC_LOG");
  if (name) {
    char path[4096];
    find_path(descriptor, path, sizeof path);
    const int log = open(name, O_WRONLY | O_APPEND | O_CREAT, 0666);
    dprintf(log, "%d %s\n", number("OMPI_COMM_WORLD_RANK", 0), path);
    syscall(SYS_close, log);
  }
  return (int)syscall(SYS_fsync, descriptor);
}

int close(int descriptor) {
  char path[4096];
  find_path(descriptor, path, sizeof path);
  if (getenv("OPEN_LOG")) {
    const int log = open(getenv("OPEN_LOG"), O_WRONLY | O_APPEND | O_CREAT, 0666);
    dprintf(log, "%s %s\n", fcntl(descriptor, F_GETFL) & O_APPEND ? "append" : "plain", path);
    syscall(SYS_close, log);
  }
  const char* part = getenv("OVER_QUOTA");
  const int is_last = number("OMPI_COMM_WORLD_RANK", 0) == number("OMPI_COMM_WORLD_SIZE", 1) - 1;
  const int fails = part && is_last && strstr(path, part) && lseek(descriptor, 0, SEEK_END) > 0;
  const int result = (int)syscall(SYS_close, descriptor);
  if (!fails) return result;
  errno = EDQUOT;
  return -1;
}
