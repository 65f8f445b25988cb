// What lies around the library in a test: files, plugins, the adapter and the process's mappings.
#pragma once

#include <array>
#include <filesystem>
#include <ostream>
#include <string>

#include "gpu-sim/control.hpp"
#include "harness/objects.hpp"

namespace ferry::test {

inline constexpr std::array vulkan_backends{"discrete-path", "uma-path", "coherent-uma-path"};

/// Of the fixtures in the folders v1 and v2.
inline constexpr std::uint32_t version_1 = FERRY_MAKE_VERSION(1U, 0U, 0U);
inline constexpr std::uint32_t version_2 = FERRY_MAKE_VERSION(2U, 0U, 0U);

/// The absolute path of a fixture, such as "v1/permissive.so", or of one of their folders.
std::string fixture(const std::string& relative);

bool is_mapped(const std::string& file);
ferry_unload_report free_unused_modules();

/// An empty folder that is removed with its contents.
class TempFolder {
public:
    TempFolder();
    TempFolder(const TempFolder&) = delete;
    TempFolder& operator=(const TempFolder&) = delete;
    ~TempFolder();

    std::string path(const std::string& name = {}) const { return name.empty() ? path_ : path_ / name; }
    /// These make missing folders, and return the new file's path.
    std::string write(const std::string& name, const std::string& text) const;
    std::string copy(const std::string& file, const std::string& name) const;

private:
    std::filesystem::path path_;
};

std::string read_text(const std::string& file);

/// What the fixture plugins record while it exists.
class Journal {
public:
    Journal();
    std::string text() const { return read_text(folder_.path("journal")); }
    /// How often a line such as "permissive create" occurs.
    int count(const std::string& line) const;

private:
    TempFolder folder_;
};

/// A backend on a gpu-sim profile, or on "lavapipe" itself.
struct Rig {
    const char* backend;
    const char* adapter;

    bool simulated() const { return std::string(adapter) != "lavapipe"; }
    /// Puts the process on that adapter, under the validation layer, whose messages fail the test.
    void activate() const;
};

std::ostream& operator<<(std::ostream& stream, const Rig& rig);

/// Each backend on a simulated adapter that it is meant for.
inline constexpr std::array home_rigs{Rig{"discrete-path", "discrete-small-bar"}, Rig{"uma-path", "mali"},
                                      Rig{"coherent-uma-path", "apple"}};

} // namespace ferry::test
