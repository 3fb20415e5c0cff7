#!/bin/bash
# count.sh SOURCE BUILD...: counts the test cases in the logs that `make check` has left.
# A test file that ran in none of the builds is one skip. In CI, a skip is a failure unless
# tests/allowed-skips.txt lists it.
set -euo pipefail
source=$1
shift

# cases BUILD PROGRAM LOG VERDICT: a line of "RESULT BUILD TEST [REASON]" for each case.
cases() {
	awk -v build="$1" -v program="$2" -v verdict="$4" '
		function report(result, test) { print result, build, test; count[result]++; total++ }

		# As tests/conftest.py writes them.
		program ~ /\.py$/ {
			if (sub(/^case: /, "")) {
				result = $1
				sub(/^[a-z]+ /, "")
				report(result, program "::" $0)
			}
			next
		}
		# cmocka repeats failures and skips in its summary.
		sub(/.*\[ RUN      \] /, "") { running = program "::" $0 }
		running && /\[       OK \]/ { report("passed", running); running = "" }
		running && /\[  SKIPPED \]/ { report("skipped", running); running = "" }
		running && /\[  (FAILED|ERROR )  ?\]/ { report("failed", running); running = "" }

		END {
			if (verdict == "SKIP")
				report("skipped", program)
			else if (verdict != "PASS" && !count["failed"])
				report("failed", program " the program failed; see its log")
			else if (!total)
				report("failed", program " it reported no test case")
		}' "$3"
}

all_cases() {
	local file program stem build verdict has_run

	while read -r file; do
		program=${file%.c} stem=${file%.*} has_run=
		for build in "$@"; do
			[[ -f $build/$stem.trs ]] || continue
			verdict=$(sed -n 's/^:test-result: *//p' "$build/$stem.trs")
			cases "$(basename "$build")" "$program" "$build/$stem.log" "$verdict"
			has_run=yes
		done
		[[ -n $has_run ]] || echo "skipped all $program no build ran it; see what configure left out"
	done < <(cd "$source" && find tests -name 'test_*.c' -o -name 'test_*.py' | sort)
}

all_cases "$@" | awk -v ci="${CI-}" -v list="$source/tests/allowed-skips.txt" '
	BEGIN {
		while ((getline <list) > 0)
			if (NF > 2)
				allowed[$1, $2] = 1
	}
	$1 == "skipped" && ci !~ /^(0|false)?$/ && !(($2, $3) in allowed) {
		$1 = "failed"
		$0 = $0 " (skipped in CI; make it run, or list it in tests/allowed-skips.txt)"
	}
	$1 != "passed"
	{ count[$1]++ }
	END {
		printf "%d passed, %d failed, %d skipped\n", count["passed"], count["failed"], count["skipped"]
		exit count["failed"] > 0
	}'
