// Preloaded into the program to make its file operations fail, or to kill it after one of them.
//
//   FAULT_CALLS   the calls to watch, such as "write fsync"
//   FAULT_FILES   the ends of the names of the files to watch, such as ".journal .draft"
//   FAULT_AFTER   how many watched calls go through unharmed
//   FAULT_ERRNO   what all later ones fail with; without it, the next one is the process's last
//   FAULT_TIMES   how many fail, if not all
//
// With the call "deflate", HDF5 is like one that was built without zlib.
// With the call "garble", the words "to be garbled" are silently changed when they are written.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static int is_listed(const char* variable, const char* word) {
  const char* list = getenv(variable);
  return list != NULL && word != NULL && strstr(list, word) != NULL;
}

static int is_due(const char* call, const char* path) {
  static int seen = 0;
  if (!is_listed("FAULT_CALLS", call) || !is_listed("FAULT_FILES", strrchr(path, '.'))) return 0;
  const int earlier = seen++ - atoi(getenv("FAULT_AFTER"));
  return earlier >= 0 && (getenv("FAULT_TIMES") == NULL || earlier < atoi(getenv("FAULT_TIMES")));
}

static int is_due_on(const char* call, int descriptor) {
  char link[32];
  char path[PATH_MAX] = "";
  if (!is_listed("FAULT_CALLS", call)) return 0;
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  return readlink(link, path, sizeof path - 1) > 0 && is_due(call, path);
}

static int fails(int due) {
  if (!due || getenv("FAULT_ERRNO") == NULL) return 0;
  errno = atoi(getenv("FAULT_ERRNO"));
  return 1;
}

static ssize_t unless_killed(int due, ssize_t result) {
  if (due) raise(SIGKILL);
  return result;
}

#define PASS_ON(call, check, ...)                                          \
  const int due = (check);                                                 \
  __typeof__(&(call)) real = (__typeof__(&(call)))dlsym(RTLD_NEXT, #call); \
  return fails(due) ? -1 : unless_killed(due, real(__VA_ARGS__))

ssize_t write(int fd, const void* buf, size_t n) {
  PASS_ON(write, is_due_on("write", fd), fd, buf, n);
}

static void garble(int fd, const void* buf, size_t n) {
  const char words[] = "to be garbled";
  char* found = is_due_on("garble", fd) ? memmem(buf, n, words, strlen(words)) : NULL;
  if (found != NULL) *found = 'T';
}

ssize_t pwrite(int fd, const void* buf, size_t n, off_t offset) {
  garble(fd, buf, n);
  PASS_ON(pwrite, is_due_on("positioned", fd), fd, buf, n, offset);
}

ssize_t pwrite64(int fd, const void* buf, size_t n, off64_t offset) {
  garble(fd, buf, n);
  PASS_ON(pwrite64, is_due_on("positioned", fd), fd, buf, n, offset);
}

ssize_t read(int fd, void* buf, size_t nbytes) {
  PASS_ON(read, is_due_on("read", fd), fd, buf, nbytes);
}

ssize_t pread(int fd, void* buf, size_t nbytes, off_t offset) {
  PASS_ON(pread, is_due_on("read", fd), fd, buf, nbytes, offset);
}

ssize_t pread64(int fd, void* buf, size_t nbytes, off64_t offset) {
  PASS_ON(pread64, is_due_on("read", fd), fd, buf, nbytes, offset);
}

// NOLINTNEXTLINE(readability-identifier-naming): HDF5's name
int H5Zfilter_avail(int id) {
  int (*real)(int) = (int (*)(int))dlsym(RTLD_NEXT, "H5Zfilter_avail");
  return is_listed("FAULT_CALLS", "deflate") && id == 1 ? 0 : real(id);
}

int fsync(int fd) { PASS_ON(fsync, is_due_on("fsync", fd), fd); }
int close(int fd) { PASS_ON(close, is_due_on("close", fd), fd); }
int flock(int fd, int operation) { PASS_ON(flock, is_due_on("flock", fd), fd, operation); }
int rename(const char* old, const char* new) { PASS_ON(rename, is_due("rename", old), old, new); }
int remove(const char* filename) { PASS_ON(remove, is_due("remove", filename), filename); }
