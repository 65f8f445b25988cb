// The user's say in what "auto" picks.
#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

/// On the Mali profile, 13b5:b8a31030, where "auto" means uma-path.
class Overrides : public testing::Test {
protected:
    Overrides() { sim::activate("mali"); }

    std::string use(const std::string& text) {
        std::string file = folder.write("my overrides", text);
        setenv("FERRY_OVERRIDES", file.c_str(), 1);
        return file;
    }

    static std::string picked() { return Device({FERRY_INIT(ferry_device_desc)}).backend().name; }

    TempFolder folder;
};

TEST_F(Overrides, ForceAndForbidMatchByVendorAndDevice) {
    for (const auto& [text, backend] : std::vector<std::pair<std::string, std::string>>{
             {"", "uma-path"},
             {"force 13b5:b8a31030 discrete-path", "discrete-path"},
             {"force 0x13B5:0xB8A31030 discrete-path\n", "discrete-path"},
             {"force 13b5:* discrete-path\n", "discrete-path"},
             {"forbid 13b5:* uma-path\n", "discrete-path"},
             {"force 13b5:1 discrete-path\nforce 10de:* discrete-path\n", "uma-path"},
             {"# force 13b5:* discrete-path\n", "uma-path"},
             {"\xEF\xBB\xBF# why\r\n\r\n \tforce  13b5:*\tdiscrete-path # because\r\n", "discrete-path"},
             {"force 13b5:* discrete-path\nforce 13b5:* uma-path\n", "uma-path"},
             {"force 13b5:* uma-path\nforce 13b5:* discrete-path\n", "discrete-path"},
             {"forbid 13b5:* uma-path\nforce 13b5:* uma-path\n", "uma-path"},
             {"force 13b5:* uma-path\nforbid 13b5:* uma-path\n", "discrete-path"}}) {
        use(text);
        EXPECT_EQ(picked(), backend) << text;
    }
}

TEST_F(Overrides, ChangeTheRankAndTheReasonButNotTheScore) {
    ferry_adapter_info before{FERRY_INIT(ferry_adapter_info)};
    ferry_adapter_info after = before;
    std::uint32_t count = 1;
    ASSERT_OK(ferry_list_adapters("uma-path", nullptr, &before, &count));
    const std::string file = use("forbid 13b5:* uma-path\n");
    ASSERT_OK(ferry_list_adapters("uma-path", nullptr, &after, &count));
    EXPECT_EQ(before.rank, before.score);
    EXPECT_EQ(after.score, before.score);
    EXPECT_EQ(after.rank, 0U);
    EXPECT_MENTIONS(after.reason, {file});
}

TEST_F(Overrides, LeaveABackendAskedForByNameAlone) {
    use("forbid 13b5:* uma-path\nforbid 13b5:* discrete-path\nforbid 13b5:* coherent-uma-path\n");
    EXPECT_GIVES(try_device({FERRY_INIT(ferry_device_desc)}), any_error, {"Mali"});
    EXPECT_TRUE(works(Device("uma-path")));
    use("nonsense\n");
    EXPECT_TRUE(works(Device("uma-path")));
}

TEST_F(Overrides, ABadLineIsNamed) {
    for (const std::string line :
         {"prefer 13b5:* uma-path", "force 13b5 uma-path", "force 13b5:*", "force *:* uma-path", "force arm:* uma-path",
          "force 13b5: uma-path", "force 13b5:100000000 uma-path", "force -1:* uma-path",
          "force 13b5:* uma-path please"}) {
        const std::string file = use("# one\n\n" + line + "\n");
        EXPECT_GIVES(try_device({FERRY_INIT(ferry_device_desc)}), FERRY_ERROR_BAD_DATA, {file, "line 3"}) << line;
    }
}

TEST_F(Overrides, AreFoundByVariableThenConfigFolderThenHome) {
    unsetenv("XDG_CONFIG_HOME");
    setenv("HOME", folder.path().c_str(), 1);
    EXPECT_EQ(picked(), "uma-path");
    folder.write(".config/ferry/overrides.conf", "force 13b5:* discrete-path\n");
    EXPECT_EQ(picked(), "discrete-path");
    setenv("XDG_CONFIG_HOME", folder.path("xdg").c_str(), 1);
    EXPECT_EQ(picked(), "uma-path");
    folder.write("xdg/ferry/overrides.conf", "force 13b5:* discrete-path\n");
    EXPECT_EQ(picked(), "discrete-path");
    use("");
    EXPECT_EQ(picked(), "uma-path");
}

} // namespace
} // namespace ferry::test
