#include "identity.h"

#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PTRACE_CAPABILITY (1u << CAP_SYS_PTRACE)
#define HELPER_CAPABILITIES (PTRACE_CAPABILITY | 1u << CAP_SYS_NICE | 1u << CAP_SETPCAP)

static const struct {
    int resource;
    struct rlimit limit;
} guest_limits[] = {
    {RLIMIT_NOFILE, {1024, 4096}},
    {RLIMIT_CORE, {0, 0}},
    {RLIMIT_STACK, {8 << 20, RLIM_INFINITY}},
    {RLIMIT_MEMLOCK, {8 << 20, 8 << 20}},
    {RLIMIT_NICE, {0, 0}},
    {RLIMIT_RTPRIO, {0, 0}},
};

void identity_take(struct reader *request, struct identity *identity) {
    identity->is_protected = false;
    identity->uid = take_u32(request);
    identity->gid = take_u32(request);
    identity->group_count = take_count(request, MAX_GROUPS);
    for (uint32_t index = 0; index < identity->group_count; index++) {
        identity->groups[index] = take_u32(request);
    }
}

static int lower_limits(void) {
    for (size_t index = 0; index < COUNT_OF(guest_limits); index++) {
        struct rlimit wanted = guest_limits[index].limit;
        struct rlimit limit;
        getrlimit(guest_limits[index].resource, &limit);
        limit.rlim_max = wanted.rlim_max < limit.rlim_max ? wanted.rlim_max : limit.rlim_max;
        limit.rlim_cur = wanted.rlim_cur < limit.rlim_max ? wanted.rlim_cur : limit.rlim_max;
        if (setrlimit(guest_limits[index].resource, &limit) < 0) {
            return -1;
        }
    }
    return 0;
}

// Keeps the capabilities of the sandbox's root, or none.
static int lower_capabilities(bool is_root, uint32_t also_permitted) {
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {0};
    if (is_root && syscall(SYS_capget, &header, sets) < 0) {
        return -1;
    }

    uint32_t kept = sets[0].permitted & ~HELPER_CAPABILITIES;
    sets[0] = (struct __user_cap_data_struct){
        .effective = kept, .permitted = kept | (sets[0].permitted & also_permitted)};
    sets[1] = (struct __user_cap_data_struct){0};
    return (int)syscall(SYS_capset, &header, sets);
}

// A tracer must have its target's saved group, and every capability that its target is permitted.
// Nothing else looks at either. So it keeps another saved group or, where the sandbox has a single
// id, a capability that is not in effect.
static int assume_protected(const struct identity *identity) {
    uid_t uid = identity->uid;
    gid_t gid = identity->gid;
    if (syscall(SYS_setresgid, gid, gid, gid + 1) == 0) {
        return syscall(SYS_setresuid, uid, uid, uid) < 0 ? -1 : lower_capabilities(false, 0);
    }
    if (getuid() != uid || getgid() != gid) {
        return -1;
    }
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {
        {.permitted = 1u << CAP_SETPCAP}};
    return (int)syscall(SYS_capset, &header, sets);
}

int identity_assume(const struct identity *identity) {
    // This fails only where the helper has no raised priority to give up.
    setpriority(PRIO_PROCESS, 0, 0);

    if (lower_limits() < 0 || prctl(PR_CAPBSET_DROP, CAP_SYS_PTRACE) < 0 ||
        prctl(PR_CAPBSET_DROP, CAP_SYS_NICE) < 0 || prctl(PR_CAPBSET_DROP, CAP_SETPCAP) < 0) {
        return -1;
    }

    // A user namespace with a single id refuses setgroups, and has no groups to drop.
    if (syscall(SYS_setgroups, identity->group_count, identity->groups) < 0 &&
        (errno != EPERM || identity->group_count > 0)) {
        return -1;
    }

    if (identity->is_protected) {
        return assume_protected(identity);
    }
    if (syscall(SYS_setresgid, identity->gid, identity->gid, identity->gid) < 0 ||
        syscall(SYS_setresuid, identity->uid, identity->uid, identity->uid) < 0) {
        return -1;
    }
    return lower_capabilities(identity->uid == 0, 0);
}

int identity_step_down(bool keeps_ptrace) {
    setpriority(PRIO_PROCESS, 0, 0);
    return lower_capabilities(true, keeps_ptrace ? PTRACE_CAPABILITY : 0);
}

int identity_use_ptrace(bool is_on) {
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3];
    if (syscall(SYS_capget, &header, sets) < 0) {
        return -1;
    }
    sets[0].effective = sets[0].permitted & ~(is_on ? 0 : PTRACE_CAPABILITY);
    return (int)syscall(SYS_capset, &header, sets);
}

int offer_to_oom_killer(pid_t pid) {
    char path[48];
    snprintf(path, sizeof path, "/proc/%d/oom_score_adj", pid);
    SCOPED_FD fd = open(path, O_WRONLY);
    return fd < 0 || write(fd, "1000", 4) < 0 ? -1 : 0;
}
