#!/usr/bin/env python3
"""Times panel-import on the worst inputs of the largest size: worst_cases.py PROGRAM"""
import resource
import subprocess
import sys

SIZE = 1024 * 1024
# Each is repeated to fill the input.
UNITS = [
    "(", "{", "[", "=", "={", "=[a", "=<", "-1,", "a(", "a(1);", "a ", "a\n", "1\n", "w ",
    "aaaaaa a ", "a.", "/*", "\"\\", "b'", "b\"\\x11\\x00\"", "if(", "if(1)", ";else ", "{a,",
    "{1,0,{}},", "R11\n", "cmd 11\n", "w 0x1\n", "0x1\n", "delay 1\n", "11 ", "39 00 01 11\n",
    "#if A\n", "#if 1\n#endif\n", "const a=", "a={1};", "a=[1];", "é\n", "write_i(1);",
    "write_i(x);", "f(){}", "SSD_SEND(1,2);", "mipidsidcsx(1);", "a,\n",
    "a a a a a a a a a a a(0x1)", "a a a a a a a a a a a(1)", "{mipi dcs a,0,{}}",
    "if(1)a;else ", "else{", "-- a\n",
]


def fill(unit, head="", tail=""):
    return head + unit * ((SIZE - len(head) - len(tail)) // len(unit.encode())) + tail


def numbered(template, head="", tail=""):
    text = "".join(template.format(n=n, next=n + 1) for n in range(SIZE // len(template)))
    return head + text[:SIZE - len(head) - len(tail)] + tail


def cases():
    for unit in UNITS:
        yield repr(unit), fill(unit)
    yield "long sum", fill("1+", "write_i(", "1);")
    yield "long command", fill("1,", "MIPI.WRITE(0x39,", "1)")
    yield "wrapped command", fill("11 22\n", "RB5 00\n")
    yield "one word", fill("a")
    yield "fbtft list", fill("-1,1,")
    yield "packets", fill("05000111", "panel-init-sequence = [", "];")
    yield "notes", fill("a\n", "R11\n", "R29")
    yield "same note", fill("RES=1;write_i(1);")
    yield "macros", numbered("#define A{next} A{n}+A{n}\n", "#define A0 1\n")
    yield "functions", numbered("f{n}(){{write_i(1);}}\n")
    yield "doubling calls", numbered("f{next}(){{f{n}();f{n}();f{n}();f{n}();}}\n",
                                     "f0(){write_i(1);}\ninit(){f14();write_i(1);}\n")
    yield "big array, often sent", fill("DCS_Long_Write_FIFO(256,a);", "a[]={" + "1," * 256 + "};")
    yield "legacy lines", b"\xB3\n" * (SIZE // 2)
    yield "firmware", b"MIPI DBI" + bytes(7) + b"\1" + b"\x11\0" * (SIZE // 2 - 8)


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(program):
    results = []
    for name, text in cases():
        for mode in (["--steps"], []):
            before = processor_seconds()
            data = text if isinstance(text, bytes) else text.encode()
            status = subprocess.run([program, *mode, "-"], input=data, capture_output=True,
                                    timeout=60).returncode
            assert status in (0, 1), f"{name}: exit {status}"
            results.append((processor_seconds() - before, name, *mode))
    for seconds, *name in sorted(results, reverse=True)[:12]:
        print(f"{seconds:5.2f} s ", *name)


if __name__ == "__main__":
    main(sys.argv[1])
