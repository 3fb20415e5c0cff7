"""bench.py [SECTION...]: measures paneld against its targets; see doc/performance.md."""
import os
import sys

import bus_time
import cpu
import memory
import panels
import report
import touch

SECTIONS = {
    "scenes": bus_time.report_scenes,
    "ceilings": panels.report_ceilings,
    "rates": panels.report_rates,
    "links": panels.report_links,
    "cpu": cpu.report_cpu,
    "latency": cpu.report_latency,
    "allocations": memory.report_allocations,
    "memory": memory.report_memory,
    "idle": memory.report_idle,
    "power-up": panels.report_power_up,
    "touch": touch.report_touch,
}


def main(names):
    if set(names) - set(SECTIONS):
        sys.exit(f"{__doc__}\nThe sections are: {' '.join(SECTIONS)}")
    print("Every bridge and panel here is a model: nothing is measured on hardware.\n"
          f"Wall-clock figures need a quiet machine; the load is {os.getloadavg()[0]:.1f} on "
          f"{os.cpu_count()} cores.\n", flush=True)
    for name in names or SECTIONS:
        SECTIONS[name]()
    print("Missed: " + "; ".join(report.missed) if report.missed else "Every target is met.")


if __name__ == "__main__":
    main(sys.argv[1:])
