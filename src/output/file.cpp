#include "output/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#ifdef __linux__
#include <linux/magic.h>
#include <sys/vfs.h>
#endif

#include "support/error.hpp"

namespace metachron {

void fail_to_write(const std::filesystem::path& path, int code) {
  const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
  throw Error(ExitCode::io, fmt::format("cannot write {}: {}. {}", path.string(), std::strerror(code),
                                        full ? "Free some space, or choose another place with --output."
                                             : "Choose a place that you can write to with --output."));
}

// Not with O_APPEND, for which Lustre gives a new file one stripe, whatever its directory asks.
File::File(std::filesystem::path path, Mode mode)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(),
                         O_WRONLY | O_CLOEXEC | (mode == Mode::existing ? 0 : O_CREAT) |
                             (mode == Mode::truncate ? O_TRUNC : 0),
                         0666)) {
  if (descriptor_ < 0) fail_to_write(path_, errno);
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail_to_write(path_, errno);
}

bool File::is_on_nfs() const {
#ifdef __linux__
  struct statfs system {};
  return ::fstatfs(descriptor_, &system) == 0 && system.f_type == NFS_SUPER_MAGIC;
#else
  return false;
#endif
}

void File::append(std::string_view text) {
  const off_t size = ::lseek(descriptor_, 0, SEEK_END);
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (const int code = errno; code != EINTR) {
      [[maybe_unused]] const int undone = ::ftruncate(descriptor_, size);
      fail_to_write(path_, code);
    }
  }
}

void File::overwrite(std::string_view text) {
  if (::pwrite(descriptor_, text.data(), text.size(), 0) != std::ssize(text)) fail_to_write(path_, ENOSPC);
  if (::ftruncate(descriptor_, std::ssize(text)) != 0) fail_to_write(path_, errno);
}

void File::reserve([[maybe_unused]] Index bytes) {
#ifdef __linux__
  // Not posix_fallocate, which falls back to writing every block.
  while (::fallocate(descriptor_, 0, 0, bytes) != 0) {
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail_to_write(path_, errno);
    if (errno != EINTR) return;
  }
#endif
}

void File::sync() {
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_, errno);
}

bool File::try_lock() {
  // A file system without locks cannot tell, and must not stop the run.
  return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void append_to(const std::filesystem::path& path, std::string_view text, File::Mode mode) {
  File file(path, mode);
  file.append(text);
  file.close();
}

void sync_directory(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  const int code = ::fsync(descriptor) == 0 ? 0 : errno;
  ::close(descriptor);
  if (code == EIO || code == ENOSPC || code == EDQUOT) fail_to_write(path, code);
}

}  // namespace metachron
