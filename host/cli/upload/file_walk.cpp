#include "upload/file_walk.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <set>
#include <system_error>
#include <utility>

namespace ferry::cli {
namespace {

namespace fs = std::filesystem;

class Walker {
public:
    FileWalk walk(const std::vector<std::string>& roots) && {
        for (const std::string& root : roots) {
            // The user asked for a root by name, so skipping it is a failure.
            visit(root, Problem::Kind::unreadable);
            while (!pending_.empty()) {
                const fs::path path = std::move(pending_.back());
                pending_.pop_back();
                visit(path, Problem::Kind::skipped);
            }
        }
        return std::move(found_);
    }

private:
    void visit(const fs::path& path, Problem::Kind without_data) {
        struct stat status {};
        if (::stat(path.c_str(), &status) != 0) {
            const int error = errno;
            found_.problems.push_back({path, error == ELOOP ? without_data : Problem::Kind::unreadable,
                                       std::generic_category().message(error)});
        } else if (S_ISREG(status.st_mode)) {
            found_.files.push_back(path);
        } else if (!S_ISDIR(status.st_mode)) {
            const char* what = S_ISFIFO(status.st_mode) ? "FIFO" : S_ISSOCK(status.st_mode) ? "socket" : "device";
            found_.problems.push_back({path, without_data, std::string("is a ") + what + ", not a regular file"});
        } else if (entered_.emplace(status.st_dev, status.st_ino).second) {
            enter(path);
        } else {
            found_.problems.push_back({path, Problem::Kind::skipped, "leads to a folder that was already walked"});
        }
    }

    void enter(const fs::path& folder) {
        const auto first = static_cast<std::ptrdiff_t>(pending_.size());
        std::error_code error;
        for (fs::directory_iterator entry(folder, error); !error && entry != fs::end(entry); entry.increment(error)) {
            pending_.push_back(entry->path());
        }
        if (error) found_.problems.push_back({folder, Problem::Kind::unreadable, error.message()});
        std::sort(pending_.begin() + first, pending_.end(), std::greater<>());
    }

    FileWalk found_;
    std::vector<fs::path> pending_; ///< A stack, so that depth costs no recursion.
    std::set<std::pair<dev_t, ino_t>> entered_;
};

} // namespace

FileWalk walk_files(const std::vector<std::string>& roots) {
    return Walker().walk(roots);
}

} // namespace ferry::cli
