#include "model/resident.hpp"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <stdexcept>

namespace ferry::model {

void keep_heap_lean() {
    // These are the defaults. Setting them stops glibc from raising them as the program runs.
    mallopt(M_MMAP_THRESHOLD, 128 << 10);
    mallopt(M_TRIM_THRESHOLD, 128 << 10);
}

std::uint64_t resident_bytes() {
    malloc_trim(0);
    std::uint64_t total_pages = 0;
    std::uint64_t resident_pages = 0;
    std::ifstream statm("/proc/self/statm");
    if (!(statm >> total_pages >> resident_pages)) throw std::runtime_error("cannot read /proc/self/statm");
    return resident_pages * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

std::uint64_t lasting_growth(const std::vector<std::uint64_t>& samples) {
    const auto quarter = static_cast<std::ptrdiff_t>(samples.size() / 4);
    if (quarter == 0) throw std::invalid_argument("growth needs at least four samples");
    const std::uint64_t early = *std::max_element(samples.begin() + quarter, samples.begin() + 2 * quarter);
    const std::uint64_t late = *std::min_element(samples.end() - quarter, samples.end());
    return late > early ? late - early : 0;
}

} // namespace ferry::model
