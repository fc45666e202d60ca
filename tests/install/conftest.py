import shutil

import pytest

import vulkan_tools
from c_header import ROOT
from support import BUILD, build_against, run


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """The installed package, moved after it was installed."""
    folder = tmp_path_factory.mktemp("package")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    yield (folder / "first").rename(folder / "prefix")
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def samples(prefix):
    return prefix / "share" / "lrvis" / "samples"


@pytest.fixture(scope="session")
def guest(prefix, tmp_path_factory):
    """The folder with the programs of guest/."""
    return build_against(
        prefix,
        ROOT / "tests/install/guest",
        tmp_path_factory.mktemp("guest"),
        f"-DTEST_LAYER={vulkan_tools.built() / 'libtest_layer.so'}",
        f"-DTEST_LAYER_HEADERS={ROOT / 'tests/vulkan'}",
    )


@pytest.fixture(scope="session")
def git_url():
    """A repository of the files as they are now.

    The same files give the same address and commit, so cargo need not build them again.
    """
    repository = BUILD / "snapshot.git"
    shutil.rmtree(repository, ignore_errors=True)
    run("git", "init", "--quiet", "--bare", "--initial-branch=main", repository)
    git = ["git", f"--git-dir={repository}", f"--work-tree={ROOT}"]
    run(*git, "add", "--all", cwd=ROOT)
    facts = {"NAME": "test", "EMAIL": "test@localhost", "DATE": "2000-01-01T00:00:00Z"}
    who = {f"GIT_{role}_{key}": facts[key] for role in ("AUTHOR", "COMMITTER") for key in facts}
    run(*git, "commit", "--quiet", "--no-gpg-sign", "--no-verify", "--message=Snapshot", **who)
    return repository.as_uri()
