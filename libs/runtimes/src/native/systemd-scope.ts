/** How long systemd may take to answer, before the launcher does without it. */
const SYSTEMD_TIMEOUT_SECONDS = 10;

/**
 * A shell script that becomes the launcher, whose path and arguments are its own, here or over SSH.
 *
 * On cgroup v2 under systemd, only a delegated unit may make cgroups, and a terminal, an SSH session
 * or a plain service is none. So the launcher starts in a scope of its own, and the process that
 * wanted it stays where it is. systemd removes the scope when the launcher has gone, however it went.
 *
 * A scope is tried first with a launcher that ends at once, since exec leaves no way back. That fails
 * for a user who has no session, and the launcher then reports what it cannot enforce.
 */
export const EXEC_LAUNCHER = `
  if [ "$2" = serve ] && [ -d /run/systemd/system ] && [ -e /sys/fs/cgroup/cgroup.controllers ]; then
    uid=$(id -u)
    export XDG_RUNTIME_DIR=/run/user/$uid
    [ "$uid" = 0 ] && manager=--system || manager=--user
    in_scope="systemd-run $manager --scope --property=Delegate=yes --collect --quiet --description=callbox"
    name=callbox-launcher-$$-$(date +%s)

    if ! "$1" owns-cgroup </dev/null &&
      timeout ${SYSTEMD_TIMEOUT_SECONDS} $in_scope --unit=$name-trial "$1" owns-cgroup </dev/null >/dev/null 2>&1
    then
      exec $in_scope --unit=$name "$@"
    fi
  fi
  exec "$@"`;
