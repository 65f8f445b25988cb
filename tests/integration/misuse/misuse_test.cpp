// Every public function, called soundly and then with each argument or field spoiled in turn.
#include <set>
#include <sstream>

#include "harness/surroundings.hpp"
#include "misuse/arguments.hpp"

namespace ferry::test {
namespace {

/// The sound call comes first, to show that each error afterwards is due to the one spoiled place.
void spoil_each_place(const std::vector<Call>& calls) {
    // With --gtest_shuffle, GoogleTest picks a seed and prints it.
    const auto seed =
        static_cast<std::uint64_t>(GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 1);
    const Device own("discrete-path");
    const Device other("discrete-path");
    for (const Call& call : calls) {
        Arguments sound(own, other, seed, Arguments::nowhere, 0);
        EXPECT_GIVES(call.run(sound), call.when_sound) << call.function << " with sound arguments";
        ASSERT_FALSE(sound.variant_counts().empty()) << call.function;
        for (std::size_t place = 0; place < sound.variant_counts().size(); ++place) {
            for (std::size_t variant = 0; variant < sound.variant_counts()[place]; ++variant) {
                Arguments spoiled(own, other, seed + place, place, variant);
                const ferry_result result = call.run(spoiled);
                EXPECT_GIVES(result, any_error) << call.function << ", " << spoiled.mischief();
                EXPECT_NE(result, FERRY_ERROR_DRIVER) << call.function << ", " << spoiled.mischief();
            }
        }
    }
    EXPECT_OK(ferry_device_wait_idle(own, patience));
    EXPECT_TRUE(works(own));
    EXPECT_TRUE(works(other));
}

TEST(Misuse, OfFactoriesAndDevices) {
    spoil_each_place(device_calls());
}

TEST(Misuse, OfUploads) {
    Rig{"discrete-path", "lavapipe"}.activate();
    spoil_each_place(upload_calls());
}

TEST(Misuse, OfRendering) {
    spoil_each_place(render_calls());
}

TEST(Misuse, OfInterop) {
    spoil_each_place(interop_calls());
}

TEST(Misuse, OfTheFunctionsThatCannotFail) {
    EXPECT_EQ(ferry_version(), FERRY_VERSION);
    EXPECT_STREQ(ferry_last_error(), "");
    ferry_set_last_error("a reason");
    ferry_set_last_error(ferry_last_error());
    EXPECT_STREQ(ferry_last_error(), "a reason");
    ferry_set_last_error(nullptr);
    EXPECT_STREQ(ferry_last_error(), "");
    std::set<std::string> names;
    for (ferry_result result = FERRY_ERROR_DRIVER; result <= FERRY_CANCELLED; ++result) {
        EXPECT_TRUE(names.insert(ferry_result_name(result)).second) << result;
    }
    for (const ferry_result unknown : {INT32_MIN, FERRY_ERROR_DRIVER - 1, FERRY_CANCELLED + 1, INT32_MAX}) {
        EXPECT_FALSE(names.contains(ferry_result_name(unknown))) << unknown;
    }
    ferry_keep_modules_loaded(UINT32_MAX - 255);
    Factory("uma-path").backend();
    EXPECT_EQ(free_unused_modules().in_use, 1U);
}

TEST(Misuse, CoversEveryFunctionInTheHeaders) {
    std::set<std::string> covered{"ferry_version", "ferry_last_error", "ferry_set_last_error", "ferry_result_name",
                                  "ferry_keep_modules_loaded"};
    for (const auto calls : {device_calls, upload_calls, render_calls, interop_calls}) {
        for (const Call& call : calls()) covered.insert(call.function);
    }
    std::set<std::string> declared;
    for (const auto& header : std::filesystem::directory_iterator(FERRY_HEADER_FOLDER)) {
        if (!header.is_regular_file()) continue;
        std::istringstream lines(read_text(header.path()));
        for (std::string line; std::getline(lines, line);) {
            if (!line.starts_with("FERRY_API ")) continue;
            line.erase(line.find('('));
            declared.insert(line.substr(line.rfind(' ') + 1));
        }
    }
    EXPECT_EQ(covered, declared);
}

} // namespace
} // namespace ferry::test
