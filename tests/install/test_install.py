"""From the tarball to an installed product. One unoptimised build serves every test."""
import os
import re
import shlex
import shutil
import subprocess
from types import SimpleNamespace

import pytest

import harness
from harness import BUILDDIR, SRCDIR, noise, site

BUILD_TIMEOUT_S = 900
DAEMON_MODULES = ["libusb-1.0", "libftdi1", "libevent", "libconfig", "jansson"]
MADE_FOR_THE_TARBALL = re.compile(
    r"(build-aux|m4|doc/man/ready)/|(aclocal\.m4|config\.h\.in|configure|Makefile\.in)$")
# Nothing of the make that runs this test may reach the ones that it runs.
ENV = {name: value for name, value in os.environ.items()
       if not name.startswith(("MAKE", "MFLAGS", "PANELD_", "TEST"))}


def shell(*command, env=None, **options):
    result = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, timeout=BUILD_TIMEOUT_S,
                            env={**ENV, **(env or {})}, **options)
    assert result.returncode == 0, result.stdout
    return result.stdout


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def needs(*tools):
    return pytest.mark.skipif(not all(map(shutil.which, tools)), reason=f"needs {tools}")


def only_daemon_modules(folder):
    """An environment in which pkg-config knows only what the daemon needs."""
    folder.mkdir()
    modules = list(DAEMON_MODULES)
    for module in modules:
        source = shell("pkg-config", "--variable=pcfiledir", module).strip()
        shutil.copy(f"{source}/{module}.pc", folder)
        required = shell("pkg-config", "--print-requires", "--print-requires-private", module)
        modules += [line.split()[0] for line in required.splitlines()]
    return {"PKG_CONFIG_LIBDIR": str(folder), "PKG_CONFIG_PATH": ""}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Installs a bare daemon, then everything; then deletes the sources and the build."""
    top = tmp_path_factory.mktemp("install")
    source, build = top / "source", top / "source/build"
    made = SimpleNamespace(top=top, bare=top / "bare", prefix=top / "full", staged=top / "staged")

    def configure(prefix, env=None):
        summary = shell("../configure", "--quiet", f"--prefix={prefix}", "CFLAGS=-O0",
                        "HELP2MAN=no", "LOWDOWN=no", cwd=build, env=env)
        return dict(re.findall(r"^  (\S.{26}) (.*)$", summary, re.M))

    def make(*arguments):
        return shell("make", "-s", f"-j{os.cpu_count()}", *arguments, cwd=build)

    shell("make", "distdir", f"distdir={source}", f"top_distdir={source}", cwd=BUILDDIR)
    made.tarball = files_in(source)
    build.mkdir()
    made.bare_summary = {part.strip(): answer for part, answer in
                         configure(made.bare, only_daemon_modules(top / "modules")).items()}
    make("install")

    configure(top / "abandoned")
    make()
    made.makefile = (build / "Makefile").read_text()
    make("install", f"prefix={made.prefix}", f"DESTDIR={made.staged}")
    made.staged_files = files_in(made.staged)
    staged_site = next(made.staged.rglob("site.cfg"))
    staged_site.write_text("edited")
    make("install", f"prefix={made.prefix}", f"DESTDIR={made.staged}")
    make("uninstall", f"prefix={made.prefix}", f"DESTDIR={made.staged}")
    make("install", f"prefix={made.prefix}")
    shutil.rmtree(source)
    made.programs = sorted(os.listdir(made.prefix / "bin"))
    return made


@pytest.fixture
def installed(made, monkeypatch):
    """Makes the harness run the installed programs, which must find their own data."""
    monkeypatch.setattr(harness, "BUILDDIR", made.prefix / "bin")
    monkeypatch.delenv("PANELD_DATA_DIR")
    return made


@pytest.mark.skipif(not (SRCDIR / ".git").exists(), reason="needs a git checkout")
def test_the_tarball_holds_what_git_holds(made):
    def listed(*options):
        return set(shell("git", "-c", "safe.directory=*", "ls-files", "-z", *options,
                         cwd=SRCDIR).split("\0")) - {""}

    assert listed() - listed("--deleted") - made.tarball == set(), "add these to a local.mk"
    strangers = made.tarball - listed("--cached", "--others", "--exclude-standard")
    assert [name for name in strangers if not MADE_FOR_THE_TARBALL.match(name)] == []


def test_the_daemon_and_library_need_only_their_own_dependencies(made):
    assert os.listdir(made.bare / "bin") == ["paneld"]
    assert (made.bare / "lib/libpanel-1.so.0").exists()
    shell(made.bare / "bin/paneld", "--check", "--panel", "toq206xvt-01")
    assert not re.search("systemd|gdk|glib|X11|edit",
                         shell("readelf", "-d", made.bare / "bin/paneld"))
    assert [part for part, answer in made.bare_summary.items()
            if answer == "yes" and not part.startswith("man")] == []
    assert made.bare_summary["command-line clients"] == "no"


def test_a_daemon_that_cannot_notify_gets_a_unit_that_does_not_wait(made):
    units = made.bare / "lib/systemd/system"
    assert os.listdir(units) == ["paneld.service"]
    assert {"Type=exec", "WatchdogSec=0"} < set((units / "paneld.service").read_text().split())


def test_a_release_build_lets_warnings_pass(made):
    assert "-Wall" in made.makefile and "-Werror" not in made.makefile


def test_nothing_is_installed_outside_the_prefix(made):
    assert {f"/{name}" for name in made.staged_files} == {
        f"{made.prefix}/{name}" for name in files_in(made.prefix)}


def test_reinstalling_and_uninstalling_spare_only_an_edited_site_file(made):
    assert [(made.staged / name).read_text() for name in files_in(made.staged)] == ["edited"]


def test_no_file_names_an_earlier_prefix_or_has_a_blank_left(made):
    for name in files_in(made.prefix):
        content = (made.prefix / name).read_bytes()
        for stale in (made.bare, made.top / "abandoned", made.staged):
            assert bytes(stale) not in content, name
        assert not name.endswith((".service", ".pc")) or not re.search(rb"@\w+@", content), name


def test_the_installed_product_shows_a_picture(installed, start):
    daemon, picture = start(site(("oled", "cnko01540-21446a3"))), noise((128, 64), mono=True)
    daemon.ctl("on", "oled")
    daemon.show("oled", picture)
    lit = daemon.glass("oled").convert("L").point(lambda level: 255 * (level > 0))
    assert lit.tobytes() == picture.convert("L").tobytes()


def test_every_data_file_is_installed_and_the_sample_site_opens_no_bridge(installed):
    for kind in ("profiles", "recipes", "sites"):
        assert files_in(installed.prefix / "share/paneld" / kind) == {
            path.name for path in (SRCDIR / "conf" / kind).glob("*.cfg")}
    assert "0 panels on 0 bridges" in harness.run(
        "paneld", "--check", "--config", installed.prefix / "etc/paneld/site.cfg").stdout


PROGRAM = """
#include <libpanel/panel.h>
#include <stdio.h>
int main(void)
{
    struct pnl_connection *paneld;
    if (pnl_connect(NULL, &paneld) || pnl_set_power(paneld, "oled", true))
        return puts(pnl_error_message());
    pnl_disconnect(paneld);
    return 0;
}
"""


@pytest.mark.parametrize("compiler, language",
                         [("cc", "c"), pytest.param("c++", "c++", marks=needs("c++"))])
def test_a_program_builds_with_pkg_config_and_runs(installed, start, tmp_path, compiler, language):
    daemon = start(site(("oled", "cnko01540-21446a3")))
    flags = shell("pkg-config", "--cflags", "--libs", "libpanel-1",
                  env={"PKG_CONFIG_PATH": str(installed.prefix / "lib/pkgconfig")})
    shell(compiler, "-x", language, "-", "-o", tmp_path / "on", *shlex.split(flags), input=PROGRAM)
    shell(tmp_path / "on", env={"LD_LIBRARY_PATH": str(installed.prefix / "lib"),
                                "PANELD_SOCKET": daemon.socket})
    assert daemon.json("status", "oled")["state"] == "on"


def test_every_program_has_the_version_and_completion(made):
    version = shell("pkg-config", "--modversion", made.prefix / "lib/pkgconfig/libpanel-1.pc")
    for name in made.programs:
        assert shell(made.prefix / "bin" / name, "--version") == f"{name} {version}"
        shell("bash", "-c", 'source "$0/$1" && complete -p "$1"',
              made.prefix / "share/bash-completion/completions", name)


@needs("help2man", "lowdown", "mandoc")
def test_the_tarball_brings_sound_man_pages_that_miss_no_option(made):
    pages = {path.name: path for path in (made.prefix / "share/man").glob("man?/*")}
    assert {"libpanel.3", "paneld-site.5", "paneld-profile.5", "paneld-recipe.5"} < set(pages)
    assert shell("mandoc", "-Tlint", "-Wwarning", *pages.values()) == ""
    for name in made.programs:
        program = made.prefix / "bin" / name
        page = re.sub(".\b", "", shell("mandoc", "-Tascii", "-Owidth=200", pages[f"{name}.1"]))
        usage = shell(program, "--help")
        commands = re.findall(r"^  ([a-z][\w-]+)", "".join(usage.split("Commands:")[1:]), re.M)
        for command in commands:
            assert f"\n   {name} {command}" in page
            usage += shell(program, command, "--help")
        for option in re.findall(r"^ {2,6}((?:-., )?--[\w-]+)", usage, re.M):
            assert f"\n       {option}" in page, name
        assert all(f"{other}.{section}" in pages for other, section in
                   re.findall(r"([\w-]+)\((\d)\)", page.split("SEE ALSO")[1].split("\n\n")[0]))


@needs("systemd-analyze", "systemd-sysusers")
def test_systemd_accepts_the_units_and_makes_their_user(made, tmp_path):
    units = sorted((made.prefix / "lib/systemd/system").iterdir())
    assert shell("systemd-analyze", "verify", "--man=no", *units) == ""
    shell("systemd-analyze", "security", "--offline=true", "--threshold=20",
          made.prefix / "lib/systemd/system/paneld.service")
    (tmp_path / "etc").mkdir()
    planned = shell("systemd-sysusers", "--dry-run", f"--root={tmp_path}",
                    made.prefix / "lib/sysusers.d/paneld.conf")
    assert re.search(r"group '?paneld", planned) and re.search(r"user '?paneld", planned)
