#include "harness/surroundings.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace ferry::test {

std::string fixture(const std::string& relative) {
    return std::filesystem::canonical(std::filesystem::path(FERRY_FIXTURE_MODULES) / relative);
}

bool is_mapped(const std::string& file) {
    return read_text("/proc/self/maps").find(file) != std::string::npos;
}

ferry_unload_report free_unused_modules() {
    ferry_unload_report report{FERRY_INIT(ferry_unload_report)};
    must(ferry_free_unused_modules(&report));
    return report;
}

TempFolder::TempFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "ferry test XXXXXX";
    if (!mkdtemp(pattern.data())) throw std::system_error(errno, std::generic_category(), pattern);
    path_ = std::filesystem::canonical(pattern);
}

TempFolder::~TempFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::string TempFolder::write(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((path_ / name).parent_path());
    std::ofstream(path_ / name, std::ios::binary) << text;
    return path(name);
}

std::string TempFolder::copy(const std::string& file, const std::string& name) const {
    return write(name, read_text(file));
}

std::string read_text(const std::string& file) {
    std::ostringstream text;
    text << std::ifstream(file, std::ios::binary).rdbuf();
    return text.str();
}

Journal::Journal() {
    setenv("FERRY_FIXTURE_JOURNAL", folder_.write("journal", "").c_str(), 1);
}

int Journal::count(const std::string& line) const {
    std::istringstream lines(text());
    int found = 0;
    for (std::string each; std::getline(lines, each);) found += each == line;
    return found;
}

void Rig::activate() const {
    if (simulated()) {
        sim::activate(adapter, {.validation = true});
    } else {
        setenv("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation", 1);
    }
}

std::ostream& operator<<(std::ostream& stream, const Rig& rig) {
    return stream << rig.backend << "@" << rig.adapter;
}

} // namespace ferry::test
