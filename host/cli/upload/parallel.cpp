#include "upload/parallel.hpp"

#include <tbb/parallel_for.h>

#include <exception>
#include <mutex>

namespace ferry::cli {

// This file is built without ThreadSanitizer, which is blind to the ordering inside libtbb. It does see the mutex, so
// taking that before and after both the loop and each call shows it the same ordering.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& body) {
    std::mutex mutex;
    std::exception_ptr failure;
    const auto keep_first = [&](const std::exception_ptr& thrown) {
        const std::lock_guard lock(mutex);
        if (!failure) failure = thrown;
        return failure;
    };
    keep_first(nullptr);
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t index) {
        if (keep_first(nullptr)) return;
        try {
            body(index);
            keep_first(nullptr);
        } catch (...) {
            keep_first(std::current_exception());
        }
    });
    if (const std::exception_ptr first = keep_first(nullptr)) std::rethrow_exception(first);
}

} // namespace ferry::cli
