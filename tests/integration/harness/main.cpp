// Loaded modules, the global configuration and the environment belong to the process, so each test needs a fresh one.
#include <gtest/gtest.h>

namespace {

class OneTestAtATime : public testing::Environment {
    void SetUp() override {
        ASSERT_EQ(testing::UnitTest::GetInstance()->test_to_run_count(), 1)
            << "Run these tests through ctest, or pick one with --gtest_filter.";
    }
};

} // namespace

int main(int argc, char** argv) {
    testing::InitGoogleTest(&argc, argv);
    testing::AddGlobalTestEnvironment(new OneTestAtATime);
    return RUN_ALL_TESTS();
}
