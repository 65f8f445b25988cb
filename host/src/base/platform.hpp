// What the host needs of the operating system, apart from what Boost gives.
#pragma once

#include <sched.h>

#include <cstddef>
#include <optional>
#include <string>

namespace ferry::host {

/// Data of different cores lies this far apart. CPUs fetch cache lines in pairs.
constexpr size_t kApart = 128;
constexpr size_t kShards = 16;

/// Threads that run at the same time get different shards, as far as there are shards.
inline size_t current_shard() {
    return static_cast<size_t>(sched_getcpu()) % kShards;
}

/// A remote barrier is a memory barrier in every running thread of the process. Each returns whether it worked.
bool register_for_remote_barriers();
bool run_remote_barrier();

/// From now on this thread, when it wakes, does not take a core from a running one. It keeps its share of the CPU.
void run_in_background();

/// Nothing if the variable is unset or empty, or if the process runs with raised privileges.
std::optional<std::string> environment(const char* name);

/// Fails unless the file is a shared library with all its segments. The loader would crash on a truncated one.
void check_library_file(const std::string& path);

bool library_is_mapped(const std::string& path);

} // namespace ferry::host
