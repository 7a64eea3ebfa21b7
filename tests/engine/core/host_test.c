#include "host/resources.h"
#include "support/files.h"

#include <math.h>

static cgroup_files tree(const char *membership, const char *commands)
{
    cr_assert_eq(test_command("cd %s && %s", test_path(""), commands).status, 0);
    return (cgroup_files){test_file("membership", membership), test_path("top")};
}

Test(host, the_tightest_cgroup_above_the_process_counts)
{
    cgroup_files files =
        tree("0::/slurm/job/step\n", "mkdir -p top/slurm/job/step top/other && cd top && echo 1 > other/memory.max && "
                                     "echo 9000 > slurm/memory.max && echo 4000 > slurm/job/memory.max && "
                                     "echo max > slurm/job/step/memory.max && echo 250000 100000 > slurm/cpu.max && "
                                     "echo max 100000 > slurm/job/cpu.max");
    assert_equal(jist_cgroup_bytes(files), 4000);
    assert_equal(jist_cgroup_processors(files), 2.5);
}

Test(host, the_first_version_of_cgroups_has_a_tree_for_each_controller)
{
    cgroup_files files =
        tree("5:cpu,cpuacct:/job\n4:memory:/not/mounted\n",
             "mkdir -p top/cpu/job top/memory && cd top && echo 7000 > memory/memory.limit_in_bytes && "
             "echo -1 > cpu/cpu.cfs_quota_us && echo 300000 > cpu/job/cpu.cfs_quota_us && "
             "echo 100000 > cpu/job/cpu.cfs_period_us");
    assert_equal(jist_cgroup_bytes(files), 7000);
    assert_equal(jist_cgroup_processors(files), 3);
}

Test(host, without_cgroups_there_is_no_limit)
{
    cr_assert(isinf(jist_cgroup_bytes(tree("", "true"))));
}
