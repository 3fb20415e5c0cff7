"""panel-import as its users run it: steps, starter profiles that light a panel, and exports."""
import json
import os
import subprocess

import pytest
from harness import noise, run, site

AMOLED = """\
MIPI.WRITE(0x39,0xFE,0x05)
MIPI.WRITE(0x39,0x29,0x07)
MIPI.WRITE(0x39,0xFE,0x00)
MIPI.WRITE(0x39,0x3A,0x77)
MIPI.WRITE(0x39,0x51,0x00)
MIPI.WRITE(0x39,0x2A,0x00,0x06,0x00,0x45)
MIPI.WRITE(0x39,0x2B,0x00,0x02,0x00,0x31)
MIPI.WRITE(0x05,0x11)
Delay 20ms
MIPI.WRITE(0x05,0x29)
"""
OLED = "".join(f"write_i(0x{byte:02X});\n" for byte in bytes.fromhex("AE 2000 A81F 8D14 8140 AF"))
STEPS = "wait 5ms\ncmd E0" + " 1F" * 30 + "\ncmd 00\ncmd 11 00\nwait 120ms\nwait 7ms\ncmd 29\n"


def convert(text, *arguments, **options):
    return run("panel-import", "-", *arguments, input=text, **options)


def steps_of(path):
    return run("panel-import", "--steps", path).stdout


def test_steps_go_to_standard_output_and_notes_to_standard_error():
    result = convert("RES=1;\nwrite_i(0x2a); write_d(0x0e);\ndelay_ms(120);", "--steps")
    assert result.stdout == "cmd 2A 0E\nwait 120ms\n"
    assert result.stderr.startswith("<stdin>:1: note: ")


def test_an_error_names_its_line_and_leaves_the_output_alone(tmp_path):
    source, output = tmp_path / "init.c", tmp_path / "out"
    source.write_text("R11\nRB5 1G\n")
    output.write_text("earlier")
    result = run("panel-import", "--steps", source, "--output", output, status=1)
    assert result.stderr.startswith(f"{source}:2: error: ")
    assert output.read_text() == "earlier"
    assert run("panel-import", "--steps", source, "--keep-going", status=1).stdout == "cmd 11\n"
    report = json.loads(run("panel-import", "--steps", "--json", source, status=1).stdout)
    assert (report["dialects"], report["steps"]) == (["rxx"], [{"line": 1, "step": "cmd 11"}])
    assert [(m["line"], m["severity"]) for m in report["messages"]] == [(2, "error")]


def test_a_flag_settles_the_dialect():
    assert "--dialect" in convert("SSD_SEND(0x01,0x11);", "--steps", status=1).stderr
    assert convert("SSD_SEND(0x01,0x11);", "--steps", "--dialect", "ssd-send").stdout == "cmd 11\n"
    assert "ssd-send-plain" in run("panel-import", "--dialect", "list").stdout


@pytest.mark.parametrize("arguments", [
    "--dialect ssd", "--dialect data8,data16", "--size 240", "--size 0x0", "--lines 9-3",
    "--call f=jump", "--define A=B", "--steps --export c", "--steps --size 8x8",
    "--export c --name a;b", "--export c --sequence on"])
def test_wrong_usage_exits_2(arguments):
    convert("R11", *arguments.split(), status=2)


def test_an_endless_input_is_refused():
    assert "larger than" in run("panel-import", "--steps", "/dev/zero", status=1).stderr


@pytest.mark.parametrize("code, flags, size", [
    (AMOLED, "", (64, 48)),
    (AMOLED, "--link qspi --format rgb565", (64, 48)),
    ("R01\nR36 00\nR29", "--size 40x30 --column-offset 3 --link spi3", (40, 30)),
    ("RFE 04\nR11 22", "--size 32x32 --link dsi", (32, 32)),
    (OLED, "", (128, 32)),
], ids=["inferred", "overridden", "incomplete", "dsi", "page-oled"])
def test_a_starter_profile_is_sound_and_lights_the_panel(start, tmp_path, code, flags, size):
    profile = tmp_path / "mine.cfg"
    convert(code, "--output", profile, *flags.split())
    run("paneld", "--check", "--panel", profile)
    daemon = start(site(("mine", profile)))
    daemon.ctl("on", "mine")
    daemon.ctl("pattern", "mine", "white")
    assert daemon.glass("mine").getcolors() == [(size[0] * size[1], (255, 255, 255))]
    picture = noise(size, mono=True)
    daemon.show("mine", picture)
    assert daemon.glass("mine").tobytes() == picture.tobytes()


def test_a_starter_profile_says_what_it_assumed():
    result = convert("R11\nR29")
    for text in (result.stdout, result.stderr):
        assert "assumed a width of 240" in text and "assumed the format rgb565" in text
    assert 'added "wait 120ms"' in result.stderr
    assert "column_offset = 6;" in convert(AMOLED).stdout


def test_no_unsound_profile_is_written():
    result = convert(OLED, "--link", "dsi", status=1)
    assert result.stdout == "" and "no sound profile" in result.stderr


def test_users_text_stays_text(start, tmp_path):
    text = 'a\nwidth = 1; "b” \\ *'
    source, profile = tmp_path / text, tmp_path / "mine.cfg"
    source.write_text(AMOLED)
    run("panel-import", source, "--description", text, "--output", profile)
    assert "\nwidth = 1;" not in profile.read_text()
    daemon = start(site(("mine", profile)))
    assert json.dumps(text)[1:-1] in json.dumps(daemon.json("status", "mine"))


def test_the_c_table_compiles_and_holds_the_steps(tmp_path):
    table, main = tmp_path / "table.c", tmp_path / "main.c"
    convert(STEPS, "--export", "c", "--name", "mine", "--output", table)
    assert steps_of(table) == STEPS
    main.write_text(r"""#include <stdio.h>
        #include "table.c"
        int main(void) {
            for (const struct panel_init_step *s = mine; s < mine + mine_count; s++) {
                if (s->command != PANEL_INIT_DELAY) printf("cmd %02X", s->command);
                for (size_t i = 0; i < s->parameter_count; i++) printf(" %02X", s->parameters[i]);
                if (s->command != PANEL_INIT_DELAY) puts("");
                if (s->then_wait_ms) printf("wait %ums\n", s->then_wait_ms);
            }
        }""")
    subprocess.run([*os.environ.get("CC", "cc").split(), "-std=c99", "-pedantic", "-Wall",
                    "-Wextra", "-Werror", "-o", tmp_path / "main", main], check=True)
    assert subprocess.check_output(tmp_path / "main", text=True) == STEPS


def test_firmware_has_the_kernels_layout_and_comes_back_the_same(tmp_path):
    firmware = tmp_path / "panel.bin"
    convert("RB5 12 34\nR11\ndelay 300", "--export", "mipi-dbi", "--output", firmware)
    assert firmware.read_bytes() == b"MIPI DBI" + bytes(7) + bytes.fromhex(
        "01 B5021234 1100 0001FF 00012D")
    convert(STEPS, "--export", "mipi-dbi", "--output", firmware)
    assert steps_of(firmware) == STEPS


@pytest.mark.parametrize("code, cause", [("R11\nR00 80", ":2: error: panel-mipi-dbi cannot"),
                                         (OLED, "page OLED")], ids=["register-00", "page-oled"])
def test_firmware_refuses_what_it_cannot_express(code, cause):
    result = convert(code, "--export", "mipi-dbi", status=1)
    assert cause in result.stderr and result.stdout == ""


def test_a_profiles_sequence_is_exported_for_its_link_and_format(tmp_path):
    def export(*arguments):
        run("panel-import", "--export", "mipi-dbi", "dm-oled14r-678", "--output", tmp_path / "out",
            *arguments)
        return steps_of(tmp_path / "out")

    assert export("--sequence", "sleep") == "cmd 28\ncmd 10\nwait 120ms\n"
    assert "cmd C4 80\ncmd 35 00\ncmd 3A 77\ncmd 51 FF\n" in export("--commands-only")
    assert "cmd FE 00\ncmd 35 00\ncmd 3A 75\n" in export("--commands-only", "--link", "dsi",
                                                         "--format", "rgb565")


@pytest.mark.parametrize("arguments, cause", [
    ("dm-oled14r-678", '"set vci on"'), ("dm-oled14r-678 --sequence slep", "sleep"),
    ("tx11d201vm0baa", "eve"), ("absent.cfg", "absent.cfg")])
def test_a_profile_that_cannot_be_exported_is_refused(arguments, cause):
    result = run("panel-import", "--export", "c", *arguments.split(), status=1)
    assert cause in result.stderr and result.stdout == ""
