/** For each of at most two questions, after which the launcher does without systemd. */
const SYSTEMD_TIMEOUT_SECONDS = 10;

/** The longest that the script below adds to the start of a launcher. */
export const SCOPE_TIMEOUT_MS = 2 * SYSTEMD_TIMEOUT_SECONDS * 1000;

/**
 * A shell script that becomes the launcher, whose path and arguments are its own, here or over SSH.
 *
 * On cgroup v2, systemd takes an OOM kill beneath a unit for the unit's own, and stops all of it,
 * unless the unit is delegated. A terminal, an SSH session or a plain service is not. So there the
 * launcher starts in a scope of its own, and the process that wanted it stays where it is. systemd
 * removes the scope when the launcher has gone, however it went.
 *
 * A scope is tried first with a launcher that ends at once, since exec leaves no way back. That fails
 * for a user who has no session, and the launcher then reports what it cannot enforce.
 */
export const EXEC_LAUNCHER = `
  [ "$2" = serve ] && [ -d /run/systemd/system ] && [ -e /sys/fs/cgroup/cgroup.controllers ] || exec "$@"
  ask() { timeout ${SYSTEMD_TIMEOUT_SECONDS} "$@" </dev/null 2>/dev/null; }
  uid=$(id -u)
  export XDG_RUNTIME_DIR=/run/user/$uid

  cgroup=$(sed -n 's|/callbox.server$||; s|^0::||p' /proc/self/cgroup)
  case $cgroup in */user@*.service/*) manager=--user ;; *) manager=--system ;; esac
  case $cgroup in
    *.scope | *.service) delegate=$(ask systemctl $manager show --property=Delegate --value -- "\${cgroup##*/}") ;;
    *) delegate=yes ;;
  esac
  [ "$delegate" = yes ] && "$1" owns-cgroup </dev/null && exec "$@"

  [ "$uid" = 0 ] && manager=--system || manager=--user
  in_scope="systemd-run $manager --scope --property=Delegate=yes --collect --quiet --description=callbox"
  name=callbox-launcher-$$-$(date +%s)
  ask $in_scope --unit=$name-trial "$1" owns-cgroup >/dev/null && exec $in_scope --unit=$name "$@"

  [ "$delegate" = yes ] || export UNIT_IS_NOT_DELEGATED=1
  exec "$@"`;
