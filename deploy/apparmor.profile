# Lets callbox's launcher, and no other program, make user namespaces where AppArmor restricts
# them, as on Ubuntu 24.04. "callbox doctor" fills in NAME and PATH, and prints the command that
# installs the result.
abi <abi/4.0>,

profile NAME "PATH" flags=(unconfined) {
  userns,
}
