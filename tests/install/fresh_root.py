"""A minimal Debian in a folder, with this machine's sources of packages and none of its programs."""

import os
import shutil
import ssl
import subprocess

import pytest

ENVIRONMENT = {"PATH": "/usr/sbin:/usr/bin", "HOME": "/root", "LANG": "C.UTF-8"}
# Mounts and processes in these namespaces end with the command, however that ends.
APART = ("unshare", "--mount", "--pid", "--fork", "--kill-child")
ENTER = """
mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys" &&
exec chroot "$0" env --chdir=/work "$@"
"""


def output_of(*words, status=0, **options):
    """Like support.call, without its limit on the time."""
    done = subprocess.run(
        list(map(str, words)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
    assert done.returncode == status, done.stdout[-20000:]
    return done.stdout


def debian_mirror():
    """The one that apt uses here."""
    listed = ("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian", "Component: main")
    mirrors = output_of(*listed).split()
    if not mirrors:
        pytest.skip("apt knows no mirror of Debian here")
    return mirrors[0]


class FreshRoot:
    def __init__(self, folder, suite):
        if os.geteuid() != 0 or not shutil.which("debootstrap"):
            pytest.skip("needs root and debootstrap")
        if subprocess.run([*APART, "true"], capture_output=True).returncode != 0:
            pytest.skip("needs the right to make namespaces")
        self.folder, self.work, self.environment = folder, folder / "work", dict(ENVIRONMENT)
        output_of(*APART, "debootstrap", "--variant=minbase", suite, folder, debian_mirror())
        self.work.mkdir()
        self.share_the_network_settings()

    def share_the_network_settings(self):
        for name in ("etc/hosts", "etc/resolv.conf", "etc/pip.conf"):
            if os.path.exists(f"/{name}"):
                shutil.copyfile(f"/{name}", self.folder / name)
        for name, value in os.environ.items():
            if name.lower().endswith("_proxy") or name == "PIP_INDEX_URL":
                self.environment[name] = value
        if certificates := ssl.get_default_verify_paths().cafile:
            shutil.copyfile(certificates, self.folder / "etc/outer-certificates.crt")
            self.environment["PIP_CERT"] = "/etc/outer-certificates.crt"

    def __call__(self, *words, status=0):
        """Runs a command inside, in the folder `work`."""
        return output_of(*APART, "sh", "-c", ENTER, self.folder, *words, status=status, env=self.environment)
